import { certainNodeHeading, type Heading, headingBy, possibleNodeHeading } from '../../record/stacks/heading.js';

export type Language = 'node' | 'java';

const JAVA_FRAME = String.raw`[\w$./@<>-]+\.[^\s.()]+\((?:[\w$ .<>-]+(?::-?\d+)?(?:\([^()]*\))?)?\)(?: ?~?\[[^\]]*\]| ~)?|\[internal classes\]`;
const NODE_FRAME = String.raw`\S.{0,1300}?[^\s\d]\d*:\d+:\d+\)?|.{1,300}? \((?:<anonymous>|native|index \d+|unknown location)\)|<anonymous>`;
const FRAME = new RegExp(String.raw`(?:^|\s)at (?:(${JAVA_FRAME})|(${NODE_FRAME})(?: \{|,)?)$`);

const FRAME_END = /[\d)\]>~{,]/;

/** A frame's location has a path or a file extension, which tells it from a time of day. */
const LOCATION = /[/\\]|\.\w+:\d|node:|[<[]\w+[>\]]|\((?:native|index|unknown)/;

const JAVA_NAME = String.raw`(?:[a-z_][\w$]*\.)+[A-Z][\w$]*`;
/** The name of a Java class that is in no package. */
const BARE_JAVA_NAME = String.raw`[A-Z][\w$]*(?:Exception|Error)|(?<=^Exception in thread "[^"]{0,99}" )[A-Z][\w$]*`;
const CERTAIN_JAVA_NAME = new RegExp(
  String.raw`(?<![\w$.])(${JAVA_NAME}(?<=(?:Exception|Error|Throwable|Failure|Fault)(?:\$\w+)?))(?:: ?|$)`,
);
const POSSIBLE_JAVA_NAME = new RegExp(String.raw`(?<![\w$.])(${JAVA_NAME}|${BARE_JAVA_NAME})(?:: |$)`);

/** pino-pretty prints an error's other fields below its stack. */
export const JSON_FIELD = /^"[\w$]+": /;

/** `util.inspect` brackets an error that has no frames. Its properties may follow, with a cause that has some. */
export const FRAMELESS = /\[(\w*(?:Error|Exception)\b.*)\]( \{)?$/;

/** How a line of `util.inspect` output changes the depth of brackets: by 1, 0 or -1. */
export function bracketsOpened(line: string): number {
  return Number(/[[{]$/.test(line)) - Number(/^\s*[\]}]/.test(line));
}

export interface FrameStart {
  index: number;
  language: Language;
}

/** Whether the line ends in a stack frame, and where that starts. */
export function frameIn(line: string): FrameStart | undefined {
  const frame = line.length < 3000 && FRAME_END.test(line.slice(-1)) && line.includes('at ') ? FRAME.exec(line) : null;
  if (!frame || (frame[2] !== undefined && !LOCATION.test(frame[2]))) return undefined;
  return { index: frame.index + frame[0].indexOf('at '), language: frame[1] === undefined ? 'node' : 'java' };
}

/** A name that is certainly an error's, anywhere in the line. */
export function certainHeading(line: string, language: Language): Heading | undefined {
  return language === 'node' ? certainNodeHeading(line) : headingBy(CERTAIN_JAVA_NAME, line);
}

/** Whether the text has an error's name and a message, and so is not just a log's prefix. */
export function endsInMessage(text: string): boolean {
  return Boolean((certainHeading(text, 'java') ?? certainHeading(text, 'node'))?.message.trim());
}

/** Any other class name. */
export function possibleHeading(line: string, language: Language): Heading | undefined {
  return language === 'node' ? possibleNodeHeading(line) : headingBy(POSSIBLE_JAVA_NAME, line);
}

/** A line of a long string as `util.inspect` prints one, without its quotes. Any other line stays as it is. */
export function unquotedLine(line: string): string {
  const end = /\\n(['"`]) \+$|(['"`]),?$/.exec(line.slice(-5));
  const open = end ? line.indexOf((end[1] ?? end[2]) as string) : -1;
  if (!end || (end[2] && !/^ +at /.test(line.slice(open + 1)))) return line;
  return line.slice(0, open) + line.slice(open + 1, -end[0].length).replace(/\\([\\'])/g, '$1');
}
