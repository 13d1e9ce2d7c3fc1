// The grammar of an error's first line, `Name [CODE]: message`, for a stack that is printed live and one in a log.

export interface Heading {
  /** Where the error's name starts in the line. */
  index: number;
  name: string;
  code: string | undefined;
  message: string;
}

const TAGS = String.raw`((?: \[[\w.:/-]+\]){0,2})`;
const CERTAIN_NAME = new RegExp(
  String.raw`(?<![\w$.])((?:[A-Za-z_$][\w$]*)?(?:Error|Exception)|[A-Z][\w$]*(?= \[\w*Error\]))${TAGS}(?:: ?|$)`,
);
const POSSIBLE_NAME = new RegExp(String.raw`(?<![\w$.])([A-Z][\w$]*[a-z][\w$]*)${TAGS}(?:: |$)`);
const FIRST_WORD = new RegExp(String.raw`^([\w$]+)${TAGS}(?:: ?)?`);
const LEVEL = /(?<![\w./-])(?:error|fatal)[\]:]* +(?=\S)/i;
/** `ENOENT: …` or `connect ECONNREFUSED …`. Some, such as `ENOTFOUND`, are in none of Node's tables. */
const SYSTEM_CODE = /^(?:[a-z]+ )?(E[A-Z_]{3,})\b/;

/** `console.trace` and process warnings print stacks, but are not failures. */
export const NOT_A_FAILURE = /^(?:Trace|\w*Warning)$/;

/** A name that is certainly an error's, anywhere in the line. */
export function certainNodeHeading(line: string): Heading | undefined {
  const heading = headingBy(CERTAIN_NAME, line);
  if (heading?.name !== 'Error' || heading.code) return heading;
  // Skip the label that `console.error('Error:', error)` prints, and the message if it comes before the stack.
  const inner = headingBy(CERTAIN_NAME, heading.message);
  const label = heading.message.slice(0, inner?.index).trim();
  const isLabelled = inner && (label === '' || label === inner.message);
  return isLabelled ? { ...inner, index: line.length - heading.message.length + inner.index } : heading;
}

/** Any other class name. `ERROR:` is a log level, and does not match. */
export function possibleNodeHeading(line: string): Heading | undefined {
  return headingBy(POSSIBLE_NAME, line);
}

/** Some loggers print their level in place of the error's name, and `pg` names its errors `error`. */
export function namelessHeading(line: string): Heading | undefined {
  const level = LEVEL.exec(line.slice(0, 200));
  const message = level && line.slice(level.index + level[0].length);
  return level && message ? { index: level.index, name: 'Error', code: undefined, message } : undefined;
}

/** The heading of an error's own `stack`, where nothing comes before the name. */
export function ownHeading(stack: string): Heading | undefined {
  return headingBy(FIRST_WORD, stack);
}

/** The `code` of a system error of which only the stack was printed. */
export function codeInMessage(message: string): string | undefined {
  return SYSTEM_CODE.exec(message)?.[1];
}

/** `pattern` captures a name and its tags. Node.js prints `Class [name]` where the two differ, and `name [CODE]`. */
export function headingBy(pattern: RegExp, line: string): Heading | undefined {
  const match = pattern.exec(line.slice(0, 2000));
  if (!match) return undefined;
  const tags = match[2]?.match(/[^\s[\]]+/g) ?? [];
  const name = tags.find((tag) => /[a-z]/.test(tag) && tag !== 'Error') ?? (match[1] as string);
  const code = tags.find((tag) => !/[a-z]/.test(tag));
  return { index: match.index, name, code, message: line.slice(match.index + match[0].length) };
}
