import { requireStackRoom } from '../../capture/stack-room.js';
import { detached } from '../../record/text.js';

const { stripVTControlCharacters } = process.getBuiltinModule('node:util');

const FRAMES = /\n +at /;
/** `TypeError: …` anywhere in a line, or else any name at its start. Node.js writes its own errors' codes in brackets. */
const HEADER = /\b((?:[A-Z]\w{0,80})?(?:Error|Exception))(?: \[(\w+)\])?(?:: |:?$)/m;
const OTHER_HEADER = /^([A-Z]\w*)(?: \[(\w+)\])?: /m;
const SYSTEM_CODE = /^(?:[a-z]+ )?(E[A-Z_]{3,})\b/;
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
  const head = text.slice(0, end);
  const header = NO_ERROR.test(head) ? null : (HEADER.exec(head) ?? OTHER_HEADER.exec(head));
  if (!header) return undefined;
  const [title, name, ownCode] = header;
  const message = text.slice(header.index + title.length, end).trimEnd();
  // Some loggers indent the whole of it.
  const stack =
    text.slice(header.index, end).trimEnd() +
    text
      .slice(end)
      .replace(/^ +at /gm, '    at ')
      .trimEnd();
  const code = ownCode ?? SYSTEM_CODE.exec(message)?.[1];
  const error = Object.defineProperties(new Error(message), {
    name: { value: name, writable: true, configurable: true },
    stack: { value: stack, writable: true, configurable: true },
  });
  return { error: Object.assign(error, code && { code }), before: text.slice(0, header.index).trim() };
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
