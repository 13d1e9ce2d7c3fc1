import { errorMessage, errorStack, isError } from '../../render/errors.js';
import { exceptionOf } from '../exception.js';
import { framesText } from '../stacks/parse.js';
import { errorsIn } from './errors-in.js';
import { explainsServerError, type Failure } from './failure.js';
import { statusOf } from './status.js';

const MIN_QUOTED = 8;

/** The latest of the failures whose error this one is, wraps, is wrapped by, or is a copy of. */
export function findSame(failures: readonly Failure[], error: unknown, isCopy = false): Failure | undefined {
  if (failures.length === 0) return undefined;
  const same = failures.findLast(({ errors }) => errors.includes(error));
  if (same || !isError(error)) return same;
  const inner = errorsIn(error);
  return failures.findLast((failure) => {
    const isSame = isCopy || failure.isCopy ? areCopies : Object.is;
    return failure.errors.some(
      (other) =>
        isError(other) &&
        (inner.some((one) => isSame(one, other)) || errorsIn(other).some((one) => isSame(one, error))),
    );
  });
}

/**
 * Code often logs the real cause, and then throws something that is only the answer to give and has no link to it. Such
 * a one has a status of its own, quotes the cause or is no Error; or it is an error handler's plain replacement.
 */
export function findCauseOf(failures: readonly Failure[], error: unknown): Failure | undefined {
  const last = failures.at(-1);
  if (!last || last.state === 'clientError') return undefined;
  if (!isError(error)) return last;
  if (quotes(error, last.errors[0])) return last;
  const isAnswer = statusOf(error) !== undefined || (last.file?.handled && exceptionOf(error) === 'Error');
  return isAnswer && errorsIn(error).length === 1 ? last : undefined;
}

/** The same for an error that is only logged. Errors are often logged in a row, so two of a kind stay two. */
export function findCauseOfLogged(failures: readonly Failure[], error: object): Failure | undefined {
  const last = findCauseOf(failures, error);
  const cause = last?.errors[0];
  if (!last || !explainsServerError(last) || !isError(cause) || topFrameOf(cause) === topFrameOf(error))
    return undefined;
  if (quotes(error, cause)) return errorMessage(error) === errorMessage(cause) ? undefined : last;
  return statusOf(cause) === undefined && (statusOf(error) ?? 0) >= 500 ? last : undefined;
}

function quotes(error: object, cause: unknown): boolean {
  const quoted = (isError(cause) && errorMessage(cause)) || '';
  return quoted.length >= MIN_QUOTED && errorMessage(error)?.includes(quoted) === true;
}

/** A copy has its original's frames and message. The message may have changed since the stack was made. */
export function areCopies(a: object, b: object): boolean {
  const says = (one: object, other: object): boolean =>
    (errorStack(one, errorMessage(one)) ?? '').includes(errorMessage(other) ?? '');
  return topFrameOf(a) === topFrameOf(b) && (says(a, b) || says(b, a));
}

/** A printed stack may be cut short, and go on with the error's fields. */
function topFrameOf(error: object): string | undefined {
  return framesText(error).split('\n', 1)[0]?.replace(/ \{$/, '');
}
