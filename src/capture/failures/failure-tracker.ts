import { isObjectLike } from '../../render/reflect.js';
import { callTextOf, withoutOwnFrames } from '../call-origin.js';
import { exceptionOf } from '../exception.js';
import type { LoggingCalls } from '../logging-calls.js';
import type { Recorder } from '../recorder.js';
import { type ActiveRequest, isOver } from '../requests/active-request.js';
import type { Flow } from '../requests/flow.js';
import { requireStackRoom } from '../stack-room.js';
import { Drafts } from './drafts.js';
import type { ErrorReport, ErrorReports, FrameworkReport, LoggerReport } from './error-report.js';
import {
  addReport,
  contextOf,
  countedFailure,
  explainsServerError,
  type Failure,
  keyOf,
  openFailure,
} from './failure.js';
import { outcomeOf } from './outcome.js';
import { PendingFailures } from './pending-failures.js';
import { RecentFailures } from './recent-failures.js';
import { findCauseOf, findCauseOfLogged } from './same-failure.js';

/** Gathers the reports of each failure, holds it until its request is answered, and then counts it once or not at all. */
export class FailureTracker implements ErrorReports {
  isWatching = false;
  readonly covered = new Set<string>();
  readonly #recorder: Recorder;
  readonly #calls: LoggingCalls;
  readonly #drafts: Drafts;
  readonly #pending: PendingFailures;
  readonly #recent = new RecentFailures();
  /** The application makes logging calls of its own, one of which may yet claim an error that a logger has had. */
  #hasCalls = false;

  constructor(recorder: Recorder, calls: LoggingCalls) {
    this.#recorder = recorder;
    this.#calls = calls;
    this.#drafts = new Drafts(recorder);
    this.#pending = new PendingFailures(this.#judge, ({ file }) => file && this.#drafts.make(file, true));
  }

  watch(): void {
    this.isWatching = this.#recorder.showsRequests = true;
    this.#recorder.onCall = (error) => {
      this.#hasCalls = true;
      this.#noteCounted(error);
    };
    this.#recorder.flows.separateRequests();
  }

  hide(paths: readonly (readonly string[])[]): void {
    const known = this.#recorder.hidden.paths;
    for (const path of paths) if (!known.some((other) => other.join() === path.join())) known.push(path);
  }

  see(report: ErrorReport): void {
    if (report.by === 'framework') this.#reportHandled(report);
    else this.#seeLogged(report);
  }

  isRequestClean(): boolean {
    const served = liveRequest(this.#recorder.flows.current);
    return served !== undefined && this.#recent.of(served).length === 0;
  }

  /** For one who is about to count the error, unless this says that it has been. */
  isCounted(error: unknown): boolean {
    if (this.#find(error)?.state === 'counted') return true;
    this.#noteCounted(error);
    return false;
  }

  settleAll(): void {
    this.#pending.settleAll();
  }

  settleJudged(): void {
    this.#pending.settleJudged();
  }

  #reportHandled(report: FrameworkReport): void {
    const { error, flow } = report;
    const { served } = flow;
    const failure =
      this.#recent.find(error, false, served, served !== undefined) ??
      (report.isOneOfMany ? undefined : findCauseOf(this.#recent.of(served), error));
    if (failure && failure.state !== 'recovered') this.#join(failure, report, served);
    else this.#open(report, flow, served, '');
  }

  #seeLogged(report: LoggerReport): void {
    const { error, isCopy = false, boundary } = report;
    const flow = this.#recorder.flows.current;
    const served = liveRequest(flow);
    if (report.by === 'mention' && !served) return;
    requireStackRoom();
    const failure =
      this.#recent.find(error, isCopy, flow.served, served !== undefined) ??
      (report.by === 'log' ? findCauseOfLogged(this.#recent.of(served), error) : undefined);
    const callText = failure?.firstCall === '' ? '' : withoutOwnFrames(callTextOf(boundary));
    // The call that saw an error first sees it again only if the same error has been thrown again.
    const isRepeat = callText !== '' && failure?.firstCall === callText;
    if (failure && !isRepeat && failure.state !== 'recovered') this.#join(failure, report, served);
    else if (!served || !this.#isReport(error, served)) this.#open(report, flow, served, callText);
  }

  /** What a logger makes up to report a 5xx that is out, as pino-http does, is no further failure. */
  #isReport(error: unknown, served: ActiveRequest): boolean {
    const { sites } = this.#recorder.configuration.facts;
    return (
      served.response.writableEnded === true &&
      this.#recent.of(served).some(explainsServerError) &&
      !sites.ofError(error)
    );
  }

  #open(report: ErrorReport, flow: Flow, served: ActiveRequest | undefined, callText: string): void {
    if (!served && !this.#hasCalls) this.settleJudged();
    const failure = openFailure(report, flow, callText);
    this.#recent.add(failure, served);
    this.#join(failure, report, served);
    if (!failure.file) return;
    this.#pending.add(failure);
    // A forwarder may need the event loop, which has ended by the time that a short script exits.
    if (!served && this.#recorder.forwarders.all.length > 0) setImmediate(() => this.settleJudged());
  }

  #join(failure: Failure, report: ErrorReport, served: ActiveRequest | undefined): void {
    const { file, errors } = failure;
    if (!errors.includes(report.error)) errors.push(report.error);
    if (served && !failure.served) {
      this.#recent.attach(failure, served);
      this.#pending.untilAnswer(failure, served);
    }
    if (!file || !addReport(file, report)) return;
    this.#drafts.withdraw(file, false);
    file.call.draft = undefined;
    this.#drafts.make(file, false);
    if (failure.served ? !failure.served.response.on : this.#isRepeat(failure)) this.#judge(failure);
  }

  /** Outside a request, such a one has nothing to wait for, and a signal could lose it meanwhile. */
  #isRepeat({ file }: Failure): boolean {
    if (!file || this.#hasCalls) return false;
    const { counter, configuration } = this.#recorder;
    const [sourceId, probeId] = keyOf(file, file.error, configuration.facts.sites);
    return counter.table.find(sourceId, probeId, exceptionOf(file.error)) !== undefined;
  }

  readonly #judge = (failure: Failure): void => {
    const { file } = failure;
    if (!file) return;
    this.#recorder.warnings.contain('Capturing a handled error', () => {
      this.#close(failure, outcomeOf(failure, file, this.#recent.of(failure.served)));
      if (failure.state !== 'counted') return;
      const [sourceId, probeId] = keyOf(file, file.error, this.#recorder.configuration.facts.sites);
      const due = this.#calls.make(file.call, file.error, undefined, sourceId, probeId);
      if (due) this.#calls.make(file.call, file.error, undefined, sourceId, probeId, contextOf(file), due);
    });
    if (failure.file) this.#close(failure, 'recovered');
    this.#drafts.withdraw(file, failure.state !== 'counted');
  };

  #close(failure: Failure, state: Failure['state']): void {
    failure.state = state;
    failure.file = undefined;
    this.#pending.all.delete(failure);
  }

  /** A logging call keeps its own key, so what is held of the same failure goes. */
  #noteCounted(error: unknown): void {
    if (!isObjectLike(error)) return;
    const held = this.#pending.all.size > 0 ? this.#find(error) : undefined;
    if (held?.file) {
      this.#drafts.withdraw(held.file, true);
      this.#close(held, 'counted');
    }
    const [failure, served] = [countedFailure(error), liveRequest(this.#recorder.flows.current)];
    this.#recent.add(failure, served);
    if (served) this.#recent.attach(failure, served);
  }

  #find(error: unknown): Failure | undefined {
    const flow = this.#recorder.flows.current;
    return this.#recent.find(error, false, flow.served, liveRequest(flow) !== undefined);
  }
}

function liveRequest({ served }: Flow): ActiveRequest | undefined {
  return served && !isOver(served) ? served : undefined;
}
