import { property } from '../../render/reflect.js';
import { answerOf } from '../served.js';
import { type CaseFile, type Failure, isLogged } from './failure.js';

/** Whose fault a failure is. `others` are its request's failures. */
export function verdictOf({ served }: Failure, file: CaseFile, others: readonly Failure[]): Failure['state'] {
  const { handled, isLate } = file;
  const answer = served && !isLate ? answerOf(served) : undefined;
  const isFailed = answer !== undefined && answer >= 400;
  if (handled?.decide)
    return handled.decide(isFailed ? answer : (statusOf(handled.error) ?? 500)) ? 'counted' : 'cleared';
  if (isFailed && answer < 500) return 'cleared';
  if (!handled && !isLogged(file)) return isFailed && isSoleExplanation(file, others) ? 'counted' : 'passed';
  if (isFailed) return 'counted';
  // An error handler that answers with success has recovered, unless it takes the error seriously enough to log it.
  if (answer !== undefined) return isLogged(file) ? 'counted' : 'passed';
  return handled && isClientsFault(handled.error) ? 'cleared' : 'counted';
}

export function isClientsFault(error: unknown): boolean {
  return (statusOf(error) ?? 500) < 500;
}

/** The status that an error asks to be answered with. An HTTP client's error has another server's, and asks for none. */
export function statusOf(error: unknown): number | undefined {
  if (property(error, 'isAxiosError') === true || isStatus(property(property(error, 'response'), 'status')))
    return undefined;
  const asked = [property(error, 'status'), property(error, 'statusCode')];
  return [...asked, property(property(error, 'output'), 'statusCode')].find(isStatus);
}

function isStatus(status: unknown): status is number {
  return typeof status === 'number' && status >= 400 && status <= 599;
}

/** Of errors that were only mentioned, the last is the nearest to the answer. */
function isSoleExplanation(file: CaseFile, others: readonly Failure[]): boolean {
  const isExplained = others.some(
    (other) => other.state === 'counted' || (other.file && (other.file.handled || isLogged(other.file))),
  );
  return !isExplained && others.at(-1)?.file === file;
}
