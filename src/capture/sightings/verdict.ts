import { isError } from '../../render/errors.js';
import { answerOf, isHangUp } from '../requests/served.js';
import { type CaseFile, type Failure, isLogged, isOnRecord } from './failure.js';
import { isClientsFault, statusOf } from './status.js';

/** Whose fault a failure is. `others` are its request's failures. */
export function verdictOf({ served }: Failure, file: CaseFile, others: readonly Failure[]): Failure['state'] {
  const { handled, isLate } = file;
  const answer = served && !isLate ? answerOf(served) : undefined;
  const isFailed = answer !== undefined && answer >= 400;
  if (handled?.decide)
    return handled.decide(isFailed ? answer : (statusOf(handled.error) ?? 500)) ? 'counted' : 'cleared';
  if ((isFailed && answer < 500) || (served && isHangUp(served, file.error))) return 'cleared';
  if (!handled && !isLogged(file)) return isFailed && isSoleExplanation(file, others) ? 'counted' : 'passed';
  if (isFailed) return 'counted';
  // An error handler that answers with success has recovered, unless it takes the error seriously enough to log it.
  if (answer !== undefined) return isLogged(file) ? 'counted' : 'passed';
  return isSuspect(file) ? 'counted' : 'cleared';
}

/** Whether it counts if there is no answer to go by. Some applications pass their results to `next` as if they were errors. */
export function isSuspect(file: CaseFile): boolean {
  if (!file.handled) return isLogged(file);
  return !isClientsFault(file.handled.error) && (isError(file.error) || typeof file.error === 'string');
}

/** Of errors that were only mentioned, the last is the nearest to the answer. */
function isSoleExplanation(file: CaseFile, others: readonly Failure[]): boolean {
  return !others.some(isOnRecord) && others.at(-1)?.file === file;
}
