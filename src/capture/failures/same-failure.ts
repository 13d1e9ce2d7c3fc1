import { monotonicNow } from '../../providers/clock.js';
import { errorMessage } from '../../render/errors.js';
import { exceptionOf } from '../exception.js';
import type { Failure } from './failure.js';
import { explainsServerError } from './failure-state.js';
import type { ErrorText, SeenError } from './seen-error.js';

/** How long after a failure an error that is only like its own is taken for the same failure. */
export const SAME_FAILURE_WITHIN_MS = 10_000;
/** How long after its cause a logged error is taken for the answer to it. */
const LOGGED_ANSWER_WITHIN_MS = 1000;
const MIN_QUOTED_LENGTH = 8;

/** The latest of the failures whose error this one is, wraps, is wrapped by, or is a copy of. */
export function findSame(failures: readonly Failure[], seen: SeenError, isCopy: boolean): Failure | undefined {
  const same = failures.findLast(({ errors }) => errors.some(({ id }) => id === seen.id));
  if (same || !seen.isError) return same;
  return failures.findLast((failure) => {
    const comparesTexts = (isCopy || failure.isCopy) && isWithin(SAME_FAILURE_WITHIN_MS, failure);
    return failure.errors.some(
      (other) => other.isError && (areLinked(seen, other) || (comparesTexts && haveCopies(seen, other))),
    );
  });
}

/**
 * Code often logs the real cause, and then throws an error that only gives the answer and has no link to the cause. That
 * error has a status of its own, quotes the cause or is no Error; or it is an error handler's plain replacement.
 */
export function findCauseOf(failures: readonly Failure[], seen: SeenError): Failure | undefined {
  const last = failures.at(-1);
  if (!last || last.state === 'clientError' || !isWithin(SAME_FAILURE_WITHIN_MS, last)) return undefined;
  if (!seen.isError || isStandIn(seen) || quotes(seen, last.errors[0]?.texts[0])) return last;
  const isAnswer = seen.status !== undefined || (last.pending?.handled && exceptionOf(seen.value) === 'Error');
  return isAnswer && seen.linkedIds.length === 1 ? last : undefined;
}

/** The same for an error that is only logged. Errors are often logged in a row, so two from one place stay two. */
export function findCauseOfLogged(failures: readonly Failure[], seen: SeenError): Failure | undefined {
  const last = findCauseOf(failures, seen);
  const cause = last?.errors[0];
  if (!last || !cause?.isError || !explainsServerError(last) || !isWithin(LOGGED_ANSWER_WITHIN_MS, last))
    return undefined;
  const [text, causeText] = [seen.texts[0], cause.texts[0]];
  if (last.errors.some(({ texts }) => texts[0]?.topFrame === text?.topFrame)) return undefined;
  if (isStandIn(seen)) return last;
  if (quotes(seen, causeText)) return text?.messageLength === causeText?.messageLength ? undefined : last;
  // In a stream that had begun, no error can be the answer.
  return !last.isAfterStatus && cause.status === undefined && (seen.status ?? 0) >= 500 ? last : undefined;
}

/** A plain error with no frames and no cause, which a framework makes so that the real one does not reach the client. */
function isStandIn({ value, linkedIds, texts }: SeenError): boolean {
  return exceptionOf(value) === 'Error' && linkedIds.length === 1 && texts[0]?.topFrame === '';
}

function isWithin(milliseconds: number, { since }: Failure): boolean {
  return monotonicNow() - since < milliseconds;
}

function areLinked(a: SeenError, b: SeenError): boolean {
  return a.linkedIds.includes(b.id) || b.linkedIds.includes(a.id);
}

function haveCopies({ texts: a }: SeenError, { texts: b }: SeenError): boolean {
  return a.some((text) => areCopies(text, b[0])) || b.some((text) => areCopies(text, a[0]));
}

/** A copy has its original's frames and message. The message may have changed since the stack was made. */
export function areCopies(a: ErrorText, b: ErrorText | undefined): boolean {
  return a.topFrame === b?.topFrame && (a.heading.includes(b.message) || b.heading.includes(a.message));
}

function quotes({ value }: SeenError, cause: ErrorText | undefined): boolean {
  const quoted = cause?.message ?? '';
  return (
    quoted.length >= MIN_QUOTED_LENGTH &&
    errorMessage(value as object)
      ?.slice(0, 65_536)
      .includes(quoted) === true
  );
}
