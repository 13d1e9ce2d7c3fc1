import type { Origin } from '../log/origin.js';
import { type Heading, type Language, namelessHeading, possibleHeading, sureHeading } from './grammar.js';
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

const REPORTS_FAILURE = /\b(?:error|severe|fatal|warn(?:ing)?)\b/i;

/** Looks back from a first frame for the error's name. What lies between the two is the rest of its message. */
export function traceStart(
  recent: readonly Line[],
  source: string,
  prefixIn: (line: string) => number,
  language: Language,
): Trace | undefined {
  const before: (Line & { own: string })[] = [];
  let found: { heading: Heading; at: number } | undefined;
  let possible: typeof found;
  let isOver = false;
  for (let index = recent.length - 1; index >= 0 && before.length < MAX_MESSAGE_LINES; index--) {
    const { text, origin } = recent[index] as Line;
    const length = origin.source === source ? prefixIn(text) : -1;
    if (length < 0) continue;
    const own = withoutPrefix(text, length);
    const at = before.push({ text, origin, own }) - 1;
    if (isOver && at >= (found ?? possible ?? { at: 0 }).at + 2) break;
    if (isOver) continue;
    const sure = sureHeading(own, language);
    const heading = sure ?? possibleHeading(own, language);
    if (sure) found = { heading: sure, at };
    // The heading of a class with a name of its own, as against `Received: 3` in a long message.
    else if (heading && at === 0 && /[a-z][A-Z]|^Trace$|Warning$/.test(heading.name)) found = { heading, at };
    else if (heading && (at === 0 || heading.index === 0)) possible ??= { heading, at };
    isOver = found !== undefined || NEW_ENTRY.test(own);
  }
  const nameless = found || language === 'java' ? undefined : namelessAmong(before);
  const named = found ?? (nameless && possible?.heading.index !== 0 ? undefined : possible);
  const { heading, at = 0 } = named ?? nameless ?? {};
  const first = before[at];
  if (!heading || !first || NO_FAILURE.test(heading.name) || first.own.includes('java.lang.Thread.State'))
    return undefined;

  const lead = first.own.slice(0, heading.index);
  // A Java logger prints its own line or two, and the exception below them.
  const above = lead.trim() === '' ? before.slice(at + 1, at + 3) : [];
  const logged = language === 'java' ? above : above.slice(0, 1).filter(({ own }) => REPORTS_FAILURE.test(own));
  const entry = logged.find(({ own }) => NEW_ENTRY.test(own));
  const indent = lead.trim() === '' ? lead : '';
  const message = before.slice(0, at).map(({ own }) => (own.startsWith(indent) ? own.slice(indent.length) : own));
  return {
    language,
    lines: [(named ? '' : 'Error: ') + first.own.slice(heading.index), ...message.reverse()],
    origin: first.origin,
    times: [
      first.text.slice(0, first.text.length - first.own.length) + lead,
      first.origin.time,
      ...logged.map(({ own }) => own.slice(0, 80)),
    ],
    context: lead.trim() || entry?.own.trim(),
  };
}

/** Only the line right above the frames can be one, or else any complaint would adopt the next stray frame. */
function namelessAmong(before: readonly { own: string }[]): { heading: Heading; at: number } | undefined {
  const at = before[0]?.own.trim() === '' ? 1 : 0;
  const heading = namelessHeading(before[at]?.own ?? '');
  return heading && { heading, at };
}

/** The space or tab after a prefix goes with it. */
export function withoutPrefix(line: string, length: number): string {
  return line.slice(length > 0 && (line[length] === ' ' || line[length] === '\t') ? length + 1 : length);
}
