import { type Heading, NOT_A_FAILURE, namelessHeading } from '../../record/stacks/heading.js';
import type { LineSource } from '../log/line-source.js';
import { certainHeading, FRAMELESS, type Language, possibleHeading } from './grammar.js';
import type { Trace } from './trace.js';

export interface Line {
  text: string;
  origin: LineSource;
}

const MAX_MESSAGE_LINES = 100;

/** The start of a new log entry: a time or a level. */
export const NEW_ENTRY =
  /^\s?\W{0,2}(?:\d{1,4}[-/.]\w{1,3}[-/.]\d|\d\d:\d\d:\d\d|[A-Z][a-z]{2} +\d+,? \d|(?:TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|SEVERE|FATAL)\b|(?:info|warn|error):)/;

/** A `RemoteException` has its cause's heading in its message. */
const NESTED_BELOW = /; nested exception is:$/;
const REPORTS_FAILURE = /\b(?:error|severe|fatal|warn(?:ing)?)\b/i;

/** A line from the trace's source. `content` is its text without the prefix. */
type UnprefixedLine = Line & { content: string };

/** Where a trace starts: in which of the lines before its first frame, and at which character. */
interface Start {
  at: number;
  index: number;
  /** The name to use if the log printed none. */
  name?: string;
}

/** Searches back from a trace's first frame for the error's name. The lines in between are its message. */
export function traceStart(
  recent: readonly Line[],
  source: string,
  prefixIn: (line: string) => number,
  language: Language,
): Trace | undefined {
  const lineAt = linesBack(recent, source, prefixIn);
  const start = (language === 'node' ? framelessStart(lineAt) : undefined) ?? startAtHeading(lineAt, language);
  if (!start) return undefined;
  const { at, index, name = '' } = start;
  const first = lineAt(at) as UnprefixedLine;
  const beforeName = first.content.slice(0, index);
  // A Java logger prints its own line or two, and the exception below them.
  const above = beforeName.trim() === '' ? [at + 1, at + 2].flatMap((one) => lineAt(one) ?? []) : [];
  const logged = language === 'java' ? above : above.slice(0, 1).filter(({ content }) => REPORTS_FAILURE.test(content));
  const entry = logged.find(({ content }) => NEW_ENTRY.test(content));
  const indent = beforeName.trim() === '' ? beforeName : '';
  const rest = Array.from({ length: at }, (_, after) => (lineAt(at - after - 1) as UnprefixedLine).content);
  return {
    language,
    lines: [
      name + first.content.slice(index),
      ...rest.map((content) => (content.startsWith(indent) ? content.slice(indent.length) : content)),
    ],
    origin: first.origin,
    times: [
      first.text.slice(0, first.text.length - first.content.length) + beforeName,
      first.origin.time,
      ...logged.map(({ content }) => content.slice(0, 80)),
    ],
    context: beforeName.trim() || entry?.content.trim(),
  };
}

type LineAt = (at: number) => UnprefixedLine | undefined;

/** Gives the source's recent lines by index, with the newest at 0. They are searched for lazily. */
function linesBack(recent: readonly Line[], source: string, prefixIn: (line: string) => number): LineAt {
  const found: UnprefixedLine[] = [];
  let index = recent.length;
  return (at) => {
    while (found.length <= Math.min(at, MAX_MESSAGE_LINES) && index > 0) {
      const { text, origin } = recent[--index] as Line;
      const length = origin.source === source ? prefixIn(text) : -1;
      if (length >= 0) found.push({ text, origin, content: withoutPrefix(text, length) });
    }
    return found[at];
  };
}

/** Finds the start of an error with no frames of its own, when the frame is of a cause among its properties. */
function framelessStart(lineAt: LineAt): Start | undefined {
  let at = 0;
  while (lineAt(at)?.content.startsWith('  ')) at++;
  const content = at > 0 ? lineAt(at)?.content : undefined;
  const match = content?.endsWith('] {') ? FRAMELESS.exec(content.slice(0, 2000)) : undefined;
  return match ? { at, index: match.index } : undefined;
}

function startAtHeading(lineAt: LineAt, language: Language): Start | undefined {
  const startOf = ({ name, index }: Heading, at: number): Start | undefined =>
    NOT_A_FAILURE.test(name) || lineAt(at)?.content.includes('java.lang.Thread.State') ? undefined : { at, index };
  let possible: [Heading, number] | undefined;
  for (let [at, line] = [0, lineAt(0)]; line; line = NEW_ENTRY.test(line.content) ? undefined : lineAt(++at)) {
    const certain = certainHeading(line.content, language);
    if (certain && NESTED_BELOW.test(lineAt(at + 1)?.content ?? '')) continue;
    if (certain) return startOf(certain, at);
    const heading = possibleHeading(line.content, language);
    // Accept a name in camel case at once. A word such as `Received: 3` may be part of a long message.
    if (heading && at === 0 && /[a-z][A-Z]|^Trace$|Warning$/.test(heading.name)) return startOf(heading, at);
    if (heading && (at === 0 || heading.index === 0)) possible ??= [heading, at];
  }
  const nameless = language === 'node' && possible?.[0].index !== 0 ? namelessStart(lineAt) : undefined;
  return nameless ?? (possible && startOf(...possible));
}

/** Only the line right above the frames counts, or any logged error message would be joined to the next unrelated frame. */
function namelessStart(lineAt: LineAt): Start | undefined {
  const at = lineAt(0)?.content.trim() === '' ? 1 : 0;
  const line = lineAt(at)?.content ?? '';
  const heading = namelessHeading(line);
  return heading && { at, index: line.length - heading.message.length, name: `${heading.name}: ` };
}

/** Also removes one space or tab after the prefix. */
export function withoutPrefix(line: string, length: number): string {
  return line.slice(length > 0 && (line[length] === ' ' || line[length] === '\t') ? length + 1 : length);
}
