import { parseJoinedFrames } from '../../record/stacks/node-frames.js';
import type { Frame } from '../../record/value.js';
import { errorMessage, errorStack, listedStack } from '../../render/errors.js';
import { requireStackRoom } from '../stack-room.js';

export interface ParsedStack {
  frames: Frame[];
  /** What the stack holds besides the message and the frames, such as the line that a SyntaxError points at. */
  rest?: string;
  /** The message as the stack gives it, where the error's own cannot be read. */
  message?: string;
}

const MAX_FRAMES_TEXT = 256 * 1024;
const FIRST_FRAME = /^ +at /m;

export function parseErrorStack(error: object, root: string): ParsedStack {
  const message = errorMessage(error);
  const stack = errorStack(error, message);
  if (stack === undefined) return { frames: parseJoinedFrames(listedStack(error) ?? '', root).frames };
  // Usually the first line is the name and the message, and frames follow.
  const second = stack.indexOf('\n') + 1;
  const firstLine = stack.slice(0, second);
  const isUsual =
    message !== undefined &&
    firstLine.slice(firstLine.indexOf(':')) === `: ${message}\n` &&
    stack.startsWith('    at ', second);
  const { header, start } = isUsual ? { header: '', start: second } : findFrames(stack, message);
  const { frames, after } = parseJoinedFrames(stack.slice(start, start + MAX_FRAMES_TEXT), root);
  return isUsual ? { frames, rest: after || undefined } : { frames, ...readHeader(header, message, after) };
}

function readHeader(header: string, message: string | undefined, after: string): Omit<ParsedStack, 'frames'> {
  const title = /^[^\n:]*(?:: |$)/.exec(header.slice(0, 300))?.[0];
  if (message === undefined) return { message: header.slice(title?.length ?? 0).trimEnd(), rest: after || undefined };
  // A header that says more than the error's name was written before the message changed, or points at source code.
  const saysNoMore =
    /^\w*\s*$/.test(header) ||
    title?.length === header.trimEnd().length ||
    message.includes(header.slice(title?.length).trim());
  return { rest: [saysNoMore ? '' : header.trim(), after].filter(Boolean).join('\n') || undefined };
}

/** Only the frames' text, unparsed: equal for errors that were made in the same place. */
export function framesText(error: object): string {
  const message = errorMessage(error);
  const stack = errorStack(error, message) ?? '';
  // With a message of one line, and frames from the second on, there is nothing to tell apart.
  const second = stack.indexOf('\n') + 1;
  const isPlain = stack.startsWith('    at ', second) && !message?.includes('\n');
  if (!isPlain) requireStackRoom();
  return stack.slice(isPlain ? second : findFrames(stack, message).start);
}

/**
 * Like `framesText`, but also for a `stack` that is an array. Keys are not made from such a stack, since released keys
 * would change.
 */
export function allFramesText(error: object): string {
  return framesText(error) || (listedStack(error) ?? '');
}

/** The frames' text for the call of `boundary`, without `boundary` itself. */
export function callerText(boundary: CallableFunction, limit: number): string {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const take = (): unknown => {
    const holder: { stack?: unknown } = {};
    Error.captureStackTrace(holder, boundary);
    return holder.stack;
  };
  Reflect.set(Error, 'stackTraceLimit', limit);
  try {
    let stack = take();
    if (typeof stack !== 'string') {
      Reflect.set(Error, 'prepareStackTrace', undefined);
      stack = take();
    }
    return typeof stack === 'string' ? stack.slice(stack.indexOf('\n') + 1 || stack.length) : '';
  } catch {
    return '';
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    if (Error.prepareStackTrace !== prepareStackTrace) Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}

/** Frames begin where the message ends. A line inside the message is no frame, however much it looks like one. */
function findFrames(stack: string, message: string | undefined): { header: string; start: number } {
  if (message) {
    const at = stack.indexOf(`: ${message.slice(0, 64)}`) + 2;
    const end = at + message.length;
    const isHeader = at > 1 && (end === stack.length || stack[end] === '\n') && stack.slice(at, end) === message;
    if (
      isHeader &&
      !FIRST_FRAME.test(stack.slice(0, at)) &&
      (end === stack.length || /^\n\s*at /.test(stack.slice(end, end + 64)))
    ) {
      return { header: stack.slice(0, at), start: Math.min(end + 1, stack.length) };
    }
  }
  // The message was changed after the stack was made, usually by adding to it: its lines are still no frames.
  const frame = new RegExp(FIRST_FRAME, 'gm');
  const inMessage =
    message && FIRST_FRAME.test(message) ? new Set(message.split('\n').map((line) => line.trim())) : undefined;
  for (let match = frame.exec(stack); match; match = frame.exec(stack)) {
    const end = stack.indexOf('\n', match.index);
    if (inMessage?.has(stack.slice(match.index, end < 0 ? undefined : end).trim())) continue;
    return { header: stack.slice(0, match.index), start: match.index };
  }
  return { header: stack, start: stack.length };
}
