import type { Origin } from '../log/origin.js';
import { FRAMELESS, type Heading, type Language, possibleHeading, sureHeading } from './grammar.js';
import type { Trace } from './trace.js';

export interface Line {
  text: string;
  origin: Origin;
}

const MAX_MESSAGE_LINES = 100;

/** A line that a logger began: with a time, or with a level. */
export const NEW_ENTRY =
  /^\s?\W{0,2}(?:\d{1,4}[-/.]\w{1,3}[-/.]\d|\d\d:\d\d:\d\d|[A-Z][a-z]{2} +\d+,? \d|(?:TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|SEVERE|FATAL)\b|(?:info|warn|error):)/;

/** These have stacks, and are no failures. */
const NO_FAILURE = /^(?:Trace|\w*Warning)$/;

/** A `RemoteException` has its cause's heading in its message. */
const NESTED_BELOW = /; nested exception is:$/;
const REPORTS_FAILURE = /\b(?:error|severe|fatal|warn(?:ing)?)\b/i;

/** A line of the trace's source, with `own` as it is without its prefix. */
type OwnLine = Line & { own: string };

/** Where a trace starts: in which of the lines before its first frame, and at which character. */
interface Start {
  at: number;
  index: number;
  /** Stands in for a name that was not printed. */
  name?: string;
}

/** Looks back from a first frame for the error's name. What lies between the two is the rest of its message. */
export function traceStart(
  recent: readonly Line[],
  source: string,
  prefixIn: (line: string) => number,
  language: Language,
): Trace | undefined {
  const lineAt = linesBack(recent, source, prefixIn);
  const start = (language === 'node' ? framelessStart(lineAt) : undefined) ?? headedStart(lineAt, language);
  if (!start) return undefined;
  const { at, index, name = '' } = start;
  const first = lineAt(at) as OwnLine;
  const lead = first.own.slice(0, index);
  // A Java logger prints its own line or two, and the exception below them.
  const above = lead.trim() === '' ? [at + 1, at + 2].flatMap((one) => lineAt(one) ?? []) : [];
  const logged = language === 'java' ? above : above.slice(0, 1).filter(({ own }) => REPORTS_FAILURE.test(own));
  const entry = logged.find(({ own }) => NEW_ENTRY.test(own));
  const indent = lead.trim() === '' ? lead : '';
  const rest = Array.from({ length: at }, (_, after) => (lineAt(at - after - 1) as OwnLine).own);
  return {
    language,
    lines: [
      name + first.own.slice(index),
      ...rest.map((own) => (own.startsWith(indent) ? own.slice(indent.length) : own)),
    ],
    origin: first.origin,
    times: [
      first.text.slice(0, first.text.length - first.own.length) + lead,
      first.origin.time,
      ...logged.map(({ own }) => own.slice(0, 80)),
    ],
    context: lead.trim() || entry?.own.trim(),
  };
}

type LineAt = (at: number) => OwnLine | undefined;

/** The source's recent lines, counted from the newest. Each is looked for only once it is asked for. */
function linesBack(recent: readonly Line[], source: string, prefixIn: (line: string) => number): LineAt {
  const found: OwnLine[] = [];
  let index = recent.length;
  return (at) => {
    while (found.length <= Math.min(at, MAX_MESSAGE_LINES) && index > 0) {
      const { text, origin } = recent[--index] as Line;
      const length = origin.source === source ? prefixIn(text) : -1;
      if (length >= 0) found.push({ text, origin, own: withoutPrefix(text, length) });
    }
    return found[at];
  };
}

/** The frame can be that of a cause, among the properties of an error that has none itself. */
function framelessStart(lineAt: LineAt): Start | undefined {
  let at = 0;
  while (lineAt(at)?.own.startsWith('  ')) at++;
  const own = at > 0 ? lineAt(at)?.own : undefined;
  const match = own?.endsWith('] {') ? FRAMELESS.exec(own.slice(0, 2000)) : undefined;
  return match ? { at, index: match.index } : undefined;
}

function headedStart(lineAt: LineAt, language: Language): Start | undefined {
  const startOf = ({ name, index }: Heading, at: number): Start | undefined =>
    NO_FAILURE.test(name) || lineAt(at)?.own.includes('java.lang.Thread.State') ? undefined : { at, index };
  let possible: [Heading, number] | undefined;
  for (let [at, line] = [0, lineAt(0)]; line; line = NEW_ENTRY.test(line.own) ? undefined : lineAt(++at)) {
    const sure = sureHeading(line.own, language);
    if (sure && NESTED_BELOW.test(lineAt(at + 1)?.own ?? '')) continue;
    if (sure) return startOf(sure, at);
    const heading = possibleHeading(line.own, language);
    // The heading of a class with a name of its own, as against `Received: 3` in a long message.
    if (heading && at === 0 && /[a-z][A-Z]|^Trace$|Warning$/.test(heading.name)) return startOf(heading, at);
    if (heading && (at === 0 || heading.index === 0)) possible ??= [heading, at];
  }
  const nameless = language === 'node' && possible?.[0].index !== 0 ? namelessStart(lineAt) : undefined;
  return nameless ?? (possible && startOf(...possible));
}

/**
 * Some loggers print their level in place of the error's name, and the name of `pg`'s errors is `error`. Only the line
 * right above the frames counts, or else any complaint would adopt the next stray frame.
 */
function namelessStart(lineAt: LineAt): Start | undefined {
  const at = lineAt(0)?.own.trim() === '' ? 1 : 0;
  const level = /(?<![\w./-])(?:error|fatal)[\]:]* +(?=\S)/i.exec(lineAt(at)?.own.slice(0, 200) ?? '');
  return level ? { at, index: level.index + level[0].length, name: 'Error: ' } : undefined;
}

/** The space or tab after a prefix goes with it. */
export function withoutPrefix(line: string, length: number): string {
  return line.slice(length > 0 && (line[length] === ' ' || line[length] === '\t') ? length + 1 : length);
}
