import { parseJoinedFrames } from '../../record/stacks/node-frames.js';
import { bothEnds, detached } from '../../record/text.js';
import type { Frame } from '../../record/value.js';
import { errorMessage, errorStack, listedStack, stackWithoutMessage } from '../../render/errors.js';
import { requireStackRoom } from '../stack-room.js';

export interface ParsedStack {
  frames: Frame[];
  /** What the stack holds besides the message and the frames, such as the line that a SyntaxError points at. */
  rest?: string;
  /** The message as the stack gives it, where the error's own cannot be read. */
  message?: string;
}

const MAX_FRAMES_TEXT = 256 * 1024;
/** Of a longer message or stack, only this much of each end is searched. */
const MAX_SEARCHED = 256 * 1024;
const FIRST_FRAME = /^ +at /m;

export function parseErrorStack(error: object, root: string): ParsedStack {
  const { stack, message } = stackOf(error);
  if (stack === undefined) return { frames: parseJoinedFrames(listedStack(error) ?? '', root).frames };
  // Usually the first line is the name and the message, and frames follow.
  const second = secondLineOf(stack);
  const firstLine = stack.slice(0, second);
  const isUsual =
    message !== undefined &&
    message.length < second &&
    firstLine.slice(firstLine.indexOf(':')) === `: ${message}\n` &&
    stack.startsWith('    at ', second);
  const { header, start } = isUsual ? { header: '', start: second } : findFrames(stack, message);
  const { frames, after } = parseJoinedFrames(stack.slice(start, start + MAX_FRAMES_TEXT), root);
  return isUsual ? { frames, rest: after || undefined } : { frames, ...readHeader(header, message, after) };
}

/** The error's stack, and the message to expect in it. */
function stackOf(error: object): { stack: string | undefined; message: string | undefined } {
  const message = errorMessage(error);
  const short = message !== undefined && message.length > MAX_SEARCHED ? stackWithoutMessage(error) : undefined;
  return short === undefined ? { stack: errorStack(error, message), message } : { stack: short, message: '' };
}

/** Where the second line begins, or 0 if there is none near the start. */
function secondLineOf(stack: string): number {
  return (stack.length > MAX_SEARCHED ? stack.slice(0, MAX_SEARCHED) : stack).indexOf('\n') + 1;
}

function readHeader(header: string, message: string | undefined, after: string): Omit<ParsedStack, 'frames'> {
  const title = /^[^\n:]*(?:: |$)/.exec(header.slice(0, 300))?.[0];
  if (message === undefined) return { message: header.slice(title?.length ?? 0).trimEnd(), rest: after || undefined };
  // A header that says more than the error's name was written before the message changed, or points at source code.
  const said = header.slice(title?.length).trim();
  const saysNoMore =
    (header.length <= MAX_SEARCHED && /^\w*\s*$/.test(header)) ||
    title?.length === header.trimEnd().length ||
    (said.length <= message.length && bothEnds(message, 2 * MAX_SEARCHED).includes(said.slice(0, MAX_SEARCHED)));
  return { rest: [saysNoMore ? '' : header.trim(), after].filter(Boolean).join('\n') || undefined };
}

/** Only the frames' text, unparsed: equal for errors that were made in the same place. */
export function framesText(error: object): string {
  const { stack = '', message = '' } = stackOf(error);
  // If the message is one line and a frame follows it, all further lines are frames.
  const second = secondLineOf(stack);
  const isPlain = stack.startsWith('    at ', second) && message.length <= MAX_SEARCHED && !message.includes('\n');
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

/** Finds the first frame after the message. Lines of the message that look like frames are skipped. */
function findFrames(stack: string, message: string | undefined): { header: string; start: number } {
  if (message) {
    const at = stack.slice(0, MAX_SEARCHED).indexOf(`: ${message.slice(0, 64)}`) + 2;
    const end = at + message.length;
    const isHeader =
      at > 1 &&
      (end === stack.length || stack[end] === '\n') &&
      bothEnds(stack.slice(at, end), MAX_SEARCHED) === bothEnds(message, MAX_SEARCHED);
    if (
      isHeader &&
      !FIRST_FRAME.test(stack.slice(0, at)) &&
      (end === stack.length || /^\n\s*at /.test(detached(stack.slice(end, end + 64))))
    ) {
      return { header: stack.slice(0, at), start: Math.min(end + 1, stack.length) };
    }
  }
  // `message` was changed after the stack was made, usually by adding to it. Skip the stack's lines that it contains.
  const quoted = bothEnds(message ?? '', 2 * MAX_SEARCHED);
  const inMessage = FIRST_FRAME.test(quoted) ? new Set(quoted.split('\n').map((line) => line.trim())) : undefined;
  const searched = bothEnds(stack, MAX_SEARCHED);
  for (const { index } of searched.matchAll(new RegExp(FIRST_FRAME, 'gm'))) {
    const start = index < MAX_SEARCHED ? index : index + stack.length - searched.length;
    const end = stack.indexOf('\n', start);
    if (!inMessage?.has(stack.slice(start, end < 0 ? undefined : end).trim()))
      return { header: stack.slice(0, start), start };
  }
  return { header: stack, start: stack.length };
}
