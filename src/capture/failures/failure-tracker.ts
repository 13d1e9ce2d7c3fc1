import { isObjectLike } from '../../render/reflect.js';
import { callTextOf, withoutOwnFrames } from '../call-origin.js';
import type { LoggingCalls } from '../logging-calls.js';
import type { Recorder } from '../recorder.js';
import { isOver } from '../requests/active-request.js';
import type { Flow } from '../requests/flow.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import { requireStackRoom } from '../stack-room.js';
import { Drafts } from './drafts.js';
import type { ErrorReport, ErrorReports, FrameworkReport, LoggerReport } from './error-report.js';
import { addError, explainsServerError, type Failure, newFailure } from './failure.js';
import { FailureMemory } from './failure-memory.js';
import { outcomeOf } from './outcome.js';
import { PendingFailure } from './pending-failure.js';
import { PendingFailures } from './pending-failures.js';
import { failuresOf, RecentFailures } from './recent-failures.js';
import { findCauseOf, findCauseOfLogged } from './same-failure.js';
import { SeenError } from './seen-error.js';

const MAX_CALLS_PER_FAILURE = 8;
const MAX_CALL_TEXTS = 100;

/** Gathers the reports of each failure, waits for its request's answer, and then counts it once or not at all. */
export class FailureTracker implements ErrorReports {
  isWatching = false;
  readonly covered = new Set<string>();
  readonly #recorder: Recorder;
  readonly #calls: LoggingCalls;
  readonly #drafts: Drafts;
  readonly #memory: FailureMemory;
  readonly #pending: PendingFailures;
  readonly #recent = new RecentFailures();
  /** The frames of recent logging calls, so that the failures of one call share one string. */
  readonly #callTexts = new Map<string, string>();
  /** The application calls `ffdc.log` or `capture` itself, and may yet do so for an error that a logger has had. */
  #hasCalls = false;

  constructor(recorder: Recorder, calls: LoggingCalls) {
    this.#recorder = recorder;
    this.#calls = calls;
    this.#drafts = new Drafts(recorder);
    this.#memory = new FailureMemory(recorder, this.#drafts);
    this.#pending = new PendingFailures({
      decide: (failure) => this.#decide(failure),
      removeFiles: (isAll) => this.#drafts.counts.removeUnused(isAll),
    });
  }

  watch(): void {
    this.isWatching = this.#recorder.showsRequests = true;
    this.#recorder.onCall = (error) => {
      this.#hasCalls = true;
      if (isObjectLike(error)) this.#noteCounted(new SeenError(error));
    };
    this.#recorder.flows.separateRequests();
  }

  hide(paths: readonly (readonly string[])[]): void {
    const known = this.#recorder.hidden.paths;
    for (const path of paths) if (!known.some((other) => other.join() === path.join())) known.push(path);
  }

  see(report: ErrorReport): void {
    if (report.by === 'framework') this.#onHandled(report);
    else this.#onLogged(report);
  }

  isRequestClean(): boolean {
    const served = openRequestOf(this.#recorder.flows.current);
    return served !== undefined && failuresOf(served).length === 0;
  }

  /** Whether the error has been counted. If not, the caller is about to count it, and that is noted. */
  isCounted(error: unknown): boolean {
    const seen = new SeenError(error);
    if (this.#find(seen)?.state === 'counted') return true;
    if (isObjectLike(error)) this.#noteCounted(seen);
    return false;
  }

  settleAll(): void {
    this.#pending.decideAll();
  }

  /** Decides the failures that wait for no answer. */
  decideReady(): void {
    this.#pending.decideReady();
  }

  #onHandled(report: FrameworkReport): void {
    const { flow } = report;
    const { served } = flow;
    const seen = new SeenError(report.error);
    const known =
      this.#recent.find(seen, false, served, served !== undefined) ??
      (report.isOneOfMany ? undefined : findCauseOf(failuresOf(served), seen));
    this.#addReport(
      known && known.state !== 'recovered' ? known : this.#open(seen, flow, served, '', false),
      report,
      seen,
      served,
    );
  }

  #onLogged(report: LoggerReport): void {
    const { error, isCopy = false, boundary } = report;
    const flow = this.#recorder.flows.current;
    const served = openRequestOf(flow);
    if (report.by === 'mention' && !served) return;
    requireStackRoom();
    const seen = new SeenError(error);
    const known =
      this.#recent.find(seen, isCopy, flow.served, served !== undefined) ??
      (report.by === 'log' ? findCauseOfLogged(failuresOf(served), seen) : undefined);
    const callText = known?.calls.length === 0 ? '' : this.#callText(boundary);
    // A call sees an error again only if the same error has been thrown again.
    const isSame = known !== undefined && known.state !== 'recovered' && !known.calls.includes(callText);
    if (!isSame && served && this.#isAboutAnswer(error, served)) return;
    const failure = isSame ? known : this.#open(seen, flow, served, callText, isCopy);
    if (callText !== '' && failure.calls.length < MAX_CALLS_PER_FAILURE) failure.calls.push(callText);
    this.#addReport(failure, report, seen, served);
  }

  #callText(boundary: CallableFunction): string {
    const text = withoutOwnFrames(callTextOf(boundary));
    if (this.#callTexts.size >= MAX_CALL_TEXTS) this.#callTexts.clear();
    if (!this.#callTexts.has(text)) this.#callTexts.set(text, text);
    return this.#callTexts.get(text) as string;
  }

  /** An error that a logger makes up to report a 5xx that has been sent, as pino-http does, is no further failure. */
  #isAboutAnswer(error: unknown, served: TrackedRequest): boolean {
    const { sites } = this.#recorder.configuration.facts;
    return (
      served.response.writableEnded === true && failuresOf(served).some(explainsServerError) && !sites.ofError(error)
    );
  }

  #open(seen: SeenError, flow: Flow, served: TrackedRequest | undefined, callText: string, isCopy: boolean): Failure {
    const { configuration, forwarders } = this.#recorder;
    if (!served && !this.#hasCalls) this.#pending.decideReady(true);
    const failure = newFailure(seen, new PendingFailure(seen, flow, callText, configuration.facts.sites), isCopy);
    this.#recent.add(failure, served);
    // A forwarder may need the event loop, which has ended by the time that a short script exits.
    if (!served && forwarders.all.length > 0) setImmediate(this.#decideOutside);
    return failure;
  }

  readonly #decideOutside = (): void => this.#pending.decideReady(true);

  #addReport(failure: Failure, report: ErrorReport, reported: SeenError, served: TrackedRequest | undefined): void {
    const { pending } = failure;
    const seen = addError(failure, reported);
    try {
      const isNews = pending?.add(report, seen);
      if (served && !failure.served) this.#addToRequest(failure, served);
      if (!pending || !isNews) return;
      this.#drafts.update(pending);
      // A mock response sends no events.
      if (failure.served ? !failure.served.response.on : this.#isKnownKey(pending)) this.#decide(failure);
    } finally {
      this.#pending.add(failure);
      this.#memory.afterReport(failure, served !== undefined);
    }
  }

  #addToRequest(failure: Failure, served: TrackedRequest): void {
    // A line below the error level counts only as a request's last failure.
    const last = failuresOf(served).at(-1);
    if (last?.pending?.isOnlyMentioned) this.#close(last, last.pending, 'recovered', false);
    const forgotten = this.#recent.addToRequest(failure, served);
    if (failure.pending) this.#pending.awaitStatus(failure, served);
    // No later report can find these, so only their counts matter.
    for (const one of forgotten)
      if (one.pending && this.#memory.merge(one, one.pending)) this.#close(one, one.pending, 'recovered', false);
  }

  /** A repeat outside a request is counted at once, or SIGTERM could lose it. */
  #isKnownKey(pending: PendingFailure): boolean {
    return !this.#hasCalls && this.#recorder.counter.table.find(...pending.key) !== undefined;
  }

  #decide(failure: Failure): void {
    const { pending } = failure;
    if (!pending) return;
    let state = 'recovered' as Failure['state'];
    this.#recorder.warnings.contain('Capturing a handled error', () => {
      pending.finish();
      state = outcomeOf(failure, pending, failuresOf(failure.served));
      // An extension may log while the incident is written.
      [failure.state, failure.pending] = [state, undefined];
      if (state === 'counted') this.#count(pending);
    });
    this.#close(failure, pending, state, state !== 'counted');
  }

  #count(pending: PendingFailure): void {
    const { call, error, key } = pending;
    for (let count = 0; count < pending.count; count++) {
      const due = this.#calls.make(call, error, undefined, key[0], key[1]);
      if (due) this.#calls.make(call, error, undefined, key[0], key[1], pending.context, due);
    }
  }

  #close(failure: Failure, pending: PendingFailure, state: Failure['state'], wasInVain: boolean): void {
    [failure.state, failure.pending] = [state, undefined];
    this.#pending.delete(failure);
    this.#drafts.withdraw(pending, wasInVain);
    this.#memory.afterDecision(failure, pending);
  }

  /** `ffdc.log` and `capture` count an error under their own key, so a pending failure of the same error is dropped. */
  #noteCounted(seen: SeenError): void {
    const known = this.#pending.isEmpty ? undefined : this.#find(seen);
    if (known?.pending) this.#close(known, known.pending, 'counted', true);
    const [failure, served] = [newFailure(seen), openRequestOf(this.#recorder.flows.current)];
    this.#recent.add(failure, served);
    if (served) this.#addToRequest(failure, served);
    this.#memory.afterReport(failure, served !== undefined);
  }

  #find(seen: SeenError): Failure | undefined {
    const flow = this.#recorder.flows.current;
    return this.#recent.find(seen, false, flow.served, openRequestOf(flow) !== undefined);
  }
}

function openRequestOf({ served }: Flow): TrackedRequest | undefined {
  return served && !isOver(served) ? served : undefined;
}
