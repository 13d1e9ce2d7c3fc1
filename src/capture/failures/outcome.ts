import { sentStatus } from '../requests/active-request.js';
import { explainsServerError, type Failure } from './failure.js';
import type { PendingFailure } from './pending-failure.js';

/** Whose fault a failure is. `others` are its request's failures. */
export function outcomeOf({ served }: Failure, pending: PendingFailure, others: readonly Failure[]): Failure['state'] {
  const { handled } = pending;
  const answer = served && !handled?.isLate ? sentStatus(served) : undefined;
  const isFailed = answer !== undefined && answer >= 400;
  if (handled?.decide)
    return handled.decide(isFailed ? answer : (handled.seen.status ?? 500)) ? 'counted' : 'clientError';
  if ((isFailed && answer < 500) || (served && pending.isClientDisconnect)) return 'clientError';
  if (pending.isOnlyMentioned) return isFailed && isSoleExplanation(pending, others) ? 'counted' : 'recovered';
  if (isFailed) return 'counted';
  // An error handler that answers with success has recovered, unless it takes the error seriously enough to log it.
  if (answer !== undefined) return pending.isLogged ? 'counted' : 'recovered';
  return pending.countsWithoutStatus ? 'counted' : 'clientError';
}

/** Of errors that were only mentioned, the last is the nearest to the answer. */
export function isSoleExplanation(pending: PendingFailure, others: readonly Failure[]): boolean {
  return others.at(-1)?.pending === pending && !others.some(explainsServerError);
}
