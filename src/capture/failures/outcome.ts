import { isError } from '../../render/errors.js';
import { isClientDisconnect, sentStatus } from '../requests/active-request.js';
import { explainsServerError, type Failure, isLogged, type PendingFailure } from './failure.js';
import { isClientError, statusOf } from './status.js';

/** Whose fault a failure is. `others` are its request's failures. */
export function outcomeOf({ served }: Failure, file: PendingFailure, others: readonly Failure[]): Failure['state'] {
  const { handled, isLate } = file;
  const answer = served && !isLate ? sentStatus(served) : undefined;
  const isFailed = answer !== undefined && answer >= 400;
  if (handled?.decide)
    return handled.decide(isFailed ? answer : (statusOf(handled.error) ?? 500)) ? 'counted' : 'clientError';
  if ((isFailed && answer < 500) || (served && isClientDisconnect(served, file.error))) return 'clientError';
  if (!handled && !isLogged(file)) return isFailed && isSoleExplanation(file, others) ? 'counted' : 'recovered';
  if (isFailed) return 'counted';
  // An error handler that answers with success has recovered, unless it takes the error seriously enough to log it.
  if (answer !== undefined) return isLogged(file) ? 'counted' : 'recovered';
  return countsWithoutStatus(file) ? 'counted' : 'clientError';
}

/** Whether it counts if there is no answer to go by. Some applications pass their results to `next` as if they were errors. */
export function countsWithoutStatus(file: PendingFailure): boolean {
  if (!file.handled) return isLogged(file);
  return !isClientError(file.handled.error) && (isError(file.error) || typeof file.error === 'string');
}

/** Of errors that were only mentioned, the last is the nearest to the answer. */
function isSoleExplanation(file: PendingFailure, others: readonly Failure[]): boolean {
  return !others.some(explainsServerError) && others.at(-1)?.file === file;
}
