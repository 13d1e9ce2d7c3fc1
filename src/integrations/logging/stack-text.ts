import { requireStackRoom } from '../../capture/stack-room.js';
import {
  certainNodeHeading,
  codeInMessage,
  type Heading,
  NOT_A_FAILURE,
  namelessHeading,
  possibleNodeHeading,
} from '../../record/stacks/heading.js';
import { detached } from '../../record/text.js';

const { stripVTControlCharacters } = process.getBuiltinModule('node:util');

const FRAMES = /\n +at /;
/** What `console.trace` and `--trace-warnings` print. */
const NO_ERROR = /^(?:Trace\b|\(\w+:\d+\) |\w*Warning\b)/;
const MAX_HEADER = 8192;
const MAX_TEXT = 65_536;

/** Makes an error of a text that holds one's stack. `before` is what the text says ahead of it. */
export function errorInText(printed: string): { error: Error; before: string } | undefined {
  if (!mayHoldStack(printed)) return undefined;
  requireStackRoom();
  const text = stripVTControlCharacters(detached(printed.slice(0, MAX_TEXT)));
  const end = text.slice(0, MAX_HEADER).search(FRAMES);
  if (end < 0) return undefined;
  const heading = NO_ERROR.test(text) ? undefined : headingIn(text.slice(0, end));
  if (!heading || NOT_A_FAILURE.test(heading.name)) return undefined;
  const { index, name } = heading;
  const message = heading.message.trimEnd();
  // Some loggers indent the whole of it.
  const stack =
    text.slice(index, end).trimEnd() +
    text
      .slice(end)
      .replace(/^ +at /gm, '    at ')
      .trimEnd();
  const code = heading.code ?? codeInMessage(message);
  const error = Object.defineProperties(new Error(message), {
    name: { value: name, writable: true, configurable: true },
    stack: { value: stack, writable: true, configurable: true },
  });
  return { error: Object.assign(error, code && { code }), before: text.slice(0, index).trim() };
}

/** The first heading in the lines above a stack's frames, with the lines after it as part of its message. */
function headingIn(head: string): Heading | undefined {
  const lines = head.split('\n');
  const atStart = (line: string): Heading | undefined => {
    const heading = possibleNodeHeading(line);
    return heading?.index === 0 ? heading : undefined;
  };
  for (const read of [certainNodeHeading, atStart, namelessHeading]) {
    let offset = 0;
    for (const line of lines) {
      const heading = read(line.endsWith('\r') ? line.slice(0, -1) : line);
      const rest = head.slice(offset + line.length);
      if (heading) return { ...heading, index: offset + heading.index, message: heading.message + rest };
      offset += line.length + 1;
    }
  }
  return undefined;
}

/** The fields of a JSON line that holds a stack. Any other value stays as it is. */
export function unpacked(value: unknown): unknown {
  if (typeof value !== 'string' || value.length > MAX_TEXT || !value.startsWith('{"') || !mayHoldStack(value))
    return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

/** Searches only as far as `errorInText` reads. */
export function mayHoldStack(text: string | Buffer): boolean {
  return (text.length > MAX_TEXT ? text.slice(0, MAX_TEXT) : text).includes('  at ');
}
