import { isClosed, isOver, sentStatus } from '../requests/active-request.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import { isClientDisconnect } from './disconnects.js';
import type { ErrorReport } from './error-report.js';
import type { SeenError } from './seen-error.js';

// The states of a failure, and every rule for changing one. docs/architecture.md draws them.

/**
 * A failure that is not decided yet, by who has reported it.
 * - `inferred`: nobody. Its request was answered with a 5xx, and the watcher `catches` has named an error.
 * - `mentioned`: only lines below the error level.
 * - `logged`: a line at the error level, or a job's handler.
 * - `handled`: a framework.
 */
export type Stage = 'inferred' | 'mentioned' | 'logged' | 'handled' | 'handledAndLogged';

/** `clientError` is the client's fault. After `recovered`, another report of the same error opens a new failure. */
export type Outcome = 'counted' | 'clientError' | 'recovered';

/** What the rules read of a `PendingFailure`. */
interface Pending {
  readonly stage: Stage;
  readonly subject: SeenError;
  readonly isClientDisconnect: boolean;
  readonly handled:
    | { seen: SeenError; isLate: boolean; decide?: ((status: number) => boolean) | undefined }
    | undefined;
}

/** And of a `Failure`. */
interface Failure {
  readonly state: Pending | Outcome;
  readonly pending: Pending | undefined;
  readonly errors: readonly SeenError[];
  readonly served: TrackedRequest | undefined;
}

/** How long other reports of a failure are waited for. */
export const REPORTS_TIMEOUT_MS = 100;
/** How long an answer is waited for: from a request whose client has gone, and from any other. */
const [ABANDONED_TIMEOUT_MS, ANSWER_TIMEOUT_MS] = [1000, 5000];

/** Whether an error that is logged in a request's flow opens no failure. `others` are the request's failures. */
export function isNoFailure(
  seen: SeenError,
  served: TrackedRequest,
  others: readonly Failure[],
  { siteOf, callText }: { siteOf(error: unknown): unknown; callText(): string },
): boolean {
  if (isClientDisconnect(served, seen.value)) return true;
  if (!served.response.writableEnded) return false;
  const status = sentStatus(served) ?? 0;
  if (isOver(served)) {
    // Work that outlives a 4xx is not excused by it. But Express prints the error from an immediate, after its answer.
    const isRefused = status >= 400 && status < 500 && served.hasJustEnded;
    return isRefused && (seen.status === status || callText().includes('processImmediate'));
  }
  // A logger may make up an error to report a 5xx that has been sent, as pino-http does.
  const isMadeUp = (): boolean => seen.texts[0]?.message.includes(String(status)) === true;
  const isExplained = others.some(
    (one) => explainsServerError(one) && (one.pending?.stage !== 'inferred' || isMadeUp()),
  );
  return isExplained && !others.some(({ errors }) => errors.some(({ id }) => id === seen.id)) && !siteOf(seen.value);
}

/** The stage after a report. An `inferred` failure gets no second one: it is dropped in favour of that. */
export function stageAfter(stage: Stage | undefined, by: ErrorReport['by']): Stage {
  if (by === 'framework') return isLogged(stage) ? 'handledAndLogged' : 'handled';
  if (by === 'log') return stage === 'handled' || stage === 'handledAndLogged' ? 'handledAndLogged' : 'logged';
  return stage ?? (by === 'answer' ? 'inferred' : 'mentioned');
}

export function isLogged(stage: Stage | undefined): boolean {
  return stage === 'logged' || stage === 'handledAndLogged';
}

/** Whose fault a pending failure is. `others` are its request's failures. */
export function outcomeOf({ served }: Failure, pending: Pending, others: readonly Failure[]): Outcome {
  const { stage, handled } = pending;
  if (stage === 'inferred') return 'counted';
  const answer = served && !handled?.isLate ? sentStatus(served) : undefined;
  const isFailed = answer !== undefined && answer >= 400;
  if (handled?.decide)
    return handled.decide(isFailed ? answer : (handled.seen.status ?? 500)) ? 'counted' : 'clientError';
  if ((isFailed && answer < 500) || (served && pending.isClientDisconnect)) return 'clientError';
  if (stage === 'mentioned') return isFailed && isSoleExplanation(pending, others) ? 'counted' : 'recovered';
  if (isFailed) return 'counted';
  // An error handler that answers with success has recovered, unless it takes the error seriously enough to log it.
  if (answer !== undefined) return isLogged(stage) ? 'counted' : 'recovered';
  return countsWithoutStatus(pending) ? 'counted' : 'clientError';
}

/** Whether it counts if there is no answer to go by. Some applications pass their results to `next` as if they were errors. */
export function countsWithoutStatus(pending: Pending): boolean {
  const { stage, handled, subject } = pending;
  if (!handled) return stage !== 'mentioned';
  if (pending.isClientDisconnect) return false;
  return (handled.seen.status ?? 500) >= 500 && (subject.isError || typeof subject.id === 'string');
}

/** It has been counted, or a 5xx would have it counted. */
export function explainsServerError({ state }: Failure): boolean {
  return typeof state === 'string' ? state === 'counted' : state.stage !== 'mentioned';
}

export function awaitsAnswer({ served, pending }: Failure): boolean {
  return served !== undefined && sentStatus(served) === undefined && pending?.stage !== 'inferred';
}

/** How long after its first report a failure is decided, if no answer has done that. */
export function timeoutOf(failure: Failure, others: readonly Failure[]): number {
  const { served, pending } = failure;
  if (!served || !awaitsAnswer(failure)) return REPORTS_TIMEOUT_MS;
  if (isClosed(served)) return ABANDONED_TIMEOUT_MS;
  // A line below the error level does not count without an answer, so nothing is gained by giving up on it.
  return pending?.stage === 'mentioned' && isSoleExplanation(pending, others) ? Infinity : ANSWER_TIMEOUT_MS;
}

/** Of errors that were only mentioned, the last is the nearest to the answer. */
function isSoleExplanation(pending: Pending, others: readonly Failure[]): boolean {
  return others.at(-1)?.state === pending && !others.some(explainsServerError);
}
