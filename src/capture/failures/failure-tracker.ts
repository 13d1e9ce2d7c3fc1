import { isObjectLike } from '../../render/reflect.js';
import type { LoggingCalls } from '../logging-calls.js';
import type { Recorder } from '../recorder.js';
import { isOver } from '../requests/active-request.js';
import type { Flow, RequestFlow } from '../requests/flow.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import { requireStackRoom } from '../stack-room.js';
import { sharedCallText } from './call-texts.js';
import { isClientDisconnect } from './disconnects.js';
import { Drafts } from './drafts.js';
import type { AnswerReport, ErrorReport, ErrorReports, FrameworkReport, LoggerReport } from './error-report.js';
import { Failure } from './failure.js';
import { FailureMemory } from './failure-memory.js';
import { isNoFailure, type Outcome, outcomeOf } from './failure-state.js';
import { PendingFailure } from './pending-failure.js';
import { PendingFailures } from './pending-failures.js';
import { failuresOf, RecentFailures } from './recent-failures.js';
import { findCauseOf, findCauseOfLogged } from './same-failure.js';
import { SeenError, shareId } from './seen-error.js';

const MAX_CALLS_PER_FAILURE = 8;

/** Gathers the reports of each failure, waits for its request's answer, and then counts it once or not at all. */
export class FailureTracker implements ErrorReports {
  readonly covered = new Set<string>();
  readonly shareId = shareId;
  readonly #recorder: Recorder;
  readonly #calls: LoggingCalls;
  readonly #drafts: Drafts;
  readonly #memory: FailureMemory;
  readonly #pending: PendingFailures;
  readonly #recent = new RecentFailures();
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

  get isWatching(): boolean {
    return this.#recorder.isWatching;
  }

  watch(): void {
    this.#recorder.isWatching = true;
    this.#recorder.flows.separateRequests();
  }

  hide(paths: readonly (readonly string[])[]): void {
    const known = this.#recorder.hidden.paths;
    for (const path of paths) if (!known.some((other) => other.join() === path.join())) known.push(path);
  }

  see(report: ErrorReport): void {
    requireStackRoom();
    if (report.by === 'framework') this.#onHandled(report);
    else if (report.by === 'answer') this.#onAnswer(report);
    else this.#onLogged(report);
  }

  isRequestClean(): boolean {
    const served = openRequestOf(this.#recorder.flows.current);
    return served !== undefined && failuresOf(served).length === 0;
  }

  isExplained(served: TrackedRequest): boolean {
    // Code that has lost its request's flow logs an error just before it answers.
    const isLogged = this.#recorder.flows.current.served !== served && this.#recent.hasOneOfThisCallback;
    return isLogged || failuresOf(served).some(({ state }) => state !== 'recovered');
  }

  /** Called with each error that the application logs itself. */
  noteCall(error: unknown): void {
    this.#hasCalls = true;
    if (this.isWatching && isObjectLike(error)) this.#noteCounted(new SeenError(error));
  }

  /** Whether the error has been counted. If not, the caller is about to count it, and that is noted. */
  isCounted(error: unknown): boolean {
    const seen = new SeenError(error);
    if (this.#find(seen)?.state === 'counted') return true;
    if (isObjectLike(error)) this.#noteCounted(seen);
    return false;
  }

  countHang(flow: RequestFlow, route: string, error: Error, context: unknown[]): void {
    const kept = { time: Date.now(), flow, traceId: undefined, secrets: [] };
    const { shown } = flow.served;
    this.#calls.make({
      error,
      key: [route, 'handler'],
      context: shown ? [shown, ...context] : context,
      call: '',
      kept,
    });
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
    this.#dropInferred(served);
    const known =
      this.#recent.find(seen, false, served, served !== undefined) ??
      (report.isOneOfMany ? undefined : findCauseOf(failuresOf(served), seen));
    const failure = known && known.state !== 'recovered' ? known : this.#open(report, seen, flow, served, '');
    this.#addReport(failure, report, seen, served);
  }

  #onLogged(report: LoggerReport): void {
    const { error, isCopy = false, boundary } = report;
    const flow = this.#recorder.flows.current;
    const served = openRequestOf(flow);
    if (report.by === 'mention' && !served) return;
    const seen = new SeenError(error);
    const places = { siteOf: this.#recorder.siteOf, callText: () => sharedCallText(boundary) };
    if (flow.served && isNoFailure(seen, flow.served, failuresOf(flow.served), places)) return;
    this.#dropInferred(flow.served);
    const known =
      this.#recent.find(seen, isCopy, flow.served, served !== undefined) ??
      (report.by === 'log' ? findCauseOfLogged(failuresOf(served), seen) : undefined);
    const callText = known?.calls.length === 0 && known.state !== 'recovered' ? '' : sharedCallText(boundary);
    // A call sees an error again only if the same error has been thrown again.
    const isSame = known !== undefined && known.state !== 'recovered' && !known.calls.includes(callText);
    const failure = isSame ? known : this.#open(report, seen, flow, served, callText);
    if (callText !== '' && failure.calls.length < MAX_CALLS_PER_FAILURE) failure.calls.push(callText);
    this.#addReport(failure, report, seen, served);
  }

  #onAnswer(report: AnswerReport): void {
    const { error, flow, boundary } = report;
    const seen = new SeenError(error);
    if (isClientDisconnect(flow.served, error)) return;
    this.#addReport(this.#open(report, seen, flow, flow.served, sharedCallText(boundary)), report, seen, flow.served);
  }

  /** An inferred failure stands only until something is reported, which may be just after the answer. */
  #dropInferred(served: TrackedRequest | undefined): void {
    const last = failuresOf(served).at(-1);
    if (last?.pending?.stage === 'inferred') this.#close(last, last.pending, 'recovered', true);
  }

  #open(report: ErrorReport, seen: SeenError, flow: Flow, served: TrackedRequest | undefined, call: string): Failure {
    if (!served && !this.#hasCalls) this.#pending.decideReady(true);
    const pending = new PendingFailure(report, seen, flow, call, this.#recorder);
    const failure = new Failure(seen, pending, report.by !== 'framework' && report.isCopy === true);
    this.#recent.add(failure, served);
    // A forwarder may need the event loop, which has ended by the time that a short script exits.
    if (!served && this.#recorder.forwarders.all.length > 0) setImmediate(this.#decideOutside);
    return failure;
  }

  readonly #decideOutside = (): void => this.#pending.decideReady(true);

  #addReport(failure: Failure, report: ErrorReport, reported: SeenError, served: TrackedRequest | undefined): void {
    const { pending } = failure;
    const seen = failure.addError(reported);
    try {
      const isNews = pending?.add(report, seen);
      if (served && !failure.served) this.#addToRequest(failure, served);
      if (!pending || !isNews) return;
      this.#drafts.update(pending);
      // A mock response sends no events. A repeat outside a request is counted at once, or SIGTERM could lose it.
      if (failure.served ? !failure.served.response.on : !this.#hasCalls && this.#isKnown(pending))
        this.#decide(failure);
    } finally {
      this.#pending.add(failure);
      this.#memory.afterReport(failure, served !== undefined);
    }
  }

  #addToRequest(failure: Failure, served: TrackedRequest): void {
    const { pending } = failure;
    // A line below the error level counts only as a request's last failure.
    const last = failuresOf(served).at(-1);
    if (last?.pending?.stage === 'mentioned') this.#close(last, last.pending, 'recovered', false);
    const forgotten = this.#recent.addToRequest(failure, served);
    // An inferred failure with a new key outwaits its response, in case the error is logged afterwards.
    if (pending) this.#pending.addToRequest(failure, served, pending.stage !== 'inferred' || this.#isKnown(pending));
    // No later report can find these, so only their counts matter.
    for (const one of forgotten)
      if (one.pending && this.#memory.merge(one, one.pending)) this.#close(one, one.pending, 'recovered', false);
  }

  #isKnown({ key }: PendingFailure): boolean {
    return this.#recorder.counter.table.find(...key) !== undefined;
  }

  #decide(failure: Failure): void {
    const { pending } = failure;
    if (!pending) return;
    let outcome = 'recovered' as Outcome;
    this.#recorder.warnings.contain('Capturing a handled error', () => {
      pending.finish();
      pending.kept.onStored = () => this.#drafts.counts.delete(pending);
      // The state changes first, since an extension may log while the incident is written.
      failure.state = outcome = outcomeOf(failure, pending, failuresOf(failure.served));
      for (let count = 0; outcome === 'counted' && count < pending.count; count++)
        this.#recorder.flows.within(pending.kept.flow, () => this.#calls.make(pending));
    });
    this.#close(failure, pending, outcome, outcome !== 'counted');
  }

  #close(failure: Failure, pending: PendingFailure, outcome: Outcome, wasInVain: boolean): void {
    failure.state = outcome;
    this.#pending.delete(failure);
    this.#drafts.withdraw(pending, wasInVain);
    this.#memory.afterDecision(failure, pending);
  }

  /** `ffdc.log` and `capture` count an error under their own key, so a pending failure of the same error is dropped. */
  #noteCounted(seen: SeenError): void {
    requireStackRoom();
    const flow = this.#recorder.flows.current;
    this.#dropInferred(flow.served);
    const known = this.#pending.isEmpty ? undefined : this.#find(seen);
    if (known?.pending) this.#close(known, known.pending, 'counted', true);
    const [failure, served] = [new Failure(seen, 'counted'), openRequestOf(flow)];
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
