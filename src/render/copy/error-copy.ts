import { detached } from '../../record/text.js';
import { shownCauseOf } from '../causes.js';
import { type Children, fieldsOf, writtenFields } from '../children.js';
import { errorChildren, errorKeys, innerErrors } from '../error-children.js';
import {
  errorCode,
  errorMessage,
  errorName,
  errorStack,
  leavingStacksUnread,
  listedStack,
  messageOfIssues,
  stackWithoutMessage,
} from '../errors.js';
import type { Formatted } from '../formatter.js';

/** Room for about fifty frames. */
const MAX_FRAMES_LENGTH = 8192;
const MAX_NAME_LENGTH = 4096;
const FRAME = '\n    at ';

interface EmptyErrorCopy {
  copy: object;
  /** The cause, the fields and the inner errors, which are still to be copied. */
  children: Children;
  /** The characters of the name and the stack, which `copyText` has not counted. */
  textLength: number;
}

/** Copies an error's name, message, code and stack, which are all that its key is made from. */
export function emptyErrorCopy(
  error: object,
  formatted: Formatted | undefined,
  copyText: (text: string) => string,
): EmptyErrorCopy {
  const [name, code] = [detached(errorName(error).slice(0, MAX_NAME_LENGTH)), errorCode(error)];
  const original = errorMessage(error) ?? messageOfIssues(error);
  const message = original && copyText(original);
  const short = message === original ? undefined : stackWithoutMessage(error);
  const whole =
    short ??
    leavingStacksUnread(() => errorStack(error, errorMessage(error)) ?? `${name}\n${listedStack(error) ?? ''}`);
  const isSmall = message === original && whole.length <= MAX_FRAMES_LENGTH + (message?.length ?? 0);
  const stack = detached(isSmall ? whole : name + framesOf(whole, (short === undefined && original) || ''));
  const own = { name, message, stack, code: code && detached(code), errors: innerErrors(error) && [] };
  const copy = Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined));
  const cause = shownCauseOf(error);
  const fields = formatted
    ? writtenFields(formatted.written, undefined)
    : fieldsOf(error, errorKeys(error, cause, code !== undefined, undefined), undefined, true);
  return { copy, children: errorChildren(error, cause, fields, undefined), textLength: name.length + stack.length };
}

/** The first frames, as whole lines. The message may itself quote frames. */
function framesOf(stack: string, message: string): string {
  const start = stack.indexOf(FRAME, stack.length > message.length ? message.length : 0);
  const frames = start < 0 ? '' : stack.slice(start, start + MAX_FRAMES_LENGTH);
  return frames.length < MAX_FRAMES_LENGTH ? frames : frames.slice(0, frames.lastIndexOf('\n'));
}
