import { isObjectLike } from '../../render/reflect.js';
import { exceptionOf } from '../exception.js';
import type { LoggingCalls } from '../logging-calls.js';
import { callTextOf, withoutOwnFrames } from '../origin.js';
import type { Recorder } from '../recorder.js';
import type { Flow } from '../requests/flow.js';
import { isOver, type Served } from '../requests/served.js';
import { requireStackRoom } from '../stack-room.js';
import { Drafts } from './drafts.js';
import { addSighting, contextOf, countedFailure, type Failure, isOnRecord, keyOf, openFailure } from './failure.js';
import { Held } from './held.js';
import { Ledger } from './ledger.js';
import { findCauseOf, findCauseOfLogged } from './same-failure.js';
import type { Handled, Logged, Sighting, SightingDesk } from './sighting.js';
import { verdictOf } from './verdict.js';

/** Gathers the sightings of each failure, holds it until its request is answered, and then counts it once or not at all. */
export class Sightings implements SightingDesk {
  isWatching = false;
  readonly covered = new Set<string>();
  readonly #recorder: Recorder;
  readonly #calls: LoggingCalls;
  readonly #drafts: Drafts;
  readonly #held: Held;
  readonly #ledger = new Ledger();
  /** The application makes logging calls of its own, one of which may yet claim an error that a logger has had. */
  #hasCalls = false;

  constructor(recorder: Recorder, calls: LoggingCalls) {
    this.#recorder = recorder;
    this.#calls = calls;
    this.#drafts = new Drafts(recorder);
    this.#held = new Held(this.#judge, ({ file }) => file && this.#drafts.make(file, true));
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

  see(sighting: Sighting): void {
    if (sighting.by === 'framework') this.#seeHandled(sighting);
    else this.#seeLogged(sighting);
  }

  isRequestClean(): boolean {
    const served = liveRequest(this.#recorder.flows.current);
    return served !== undefined && this.#ledger.of(served).length === 0;
  }

  /** For one who is about to count the error, unless this says that it has been. */
  isCounted(error: unknown): boolean {
    if (this.#find(error)?.state === 'counted') return true;
    this.#noteCounted(error);
    return false;
  }

  settleAll(): void {
    this.#held.settleAll();
  }

  settleJudged(): void {
    this.#held.settleJudged();
  }

  #seeHandled(sighting: Handled): void {
    const { error, flow } = sighting;
    const { served } = flow;
    const failure =
      this.#ledger.find(error, false, served, served !== undefined) ??
      (sighting.isOneOfMany ? undefined : findCauseOf(this.#ledger.of(served), error));
    if (failure && failure.state !== 'passed') this.#join(failure, sighting, served);
    else this.#open(sighting, flow, served, '');
  }

  #seeLogged(sighting: Logged): void {
    const { error, isCopy = false, boundary } = sighting;
    const flow = this.#recorder.flows.current;
    const served = liveRequest(flow);
    if (sighting.by === 'mention' && !served) return;
    requireStackRoom();
    const failure =
      this.#ledger.find(error, isCopy, flow.served, served !== undefined) ??
      (sighting.by === 'log' ? findCauseOfLogged(this.#ledger.of(served), error) : undefined);
    const callText = failure?.firstCall === '' ? '' : withoutOwnFrames(callTextOf(boundary));
    // The call that saw an error first sees it again only if the same error has been thrown again.
    const isRepeat = callText !== '' && failure?.firstCall === callText;
    if (failure && !isRepeat && failure.state !== 'passed') this.#join(failure, sighting, served);
    else if (!served || !this.#isReport(error, served)) this.#open(sighting, flow, served, callText);
  }

  /** What a logger makes up to report a 5xx that is out, as pino-http does, is no further failure. */
  #isReport(error: unknown, served: Served): boolean {
    const { sites } = this.#recorder.configuration.facts;
    return served.response.writableEnded === true && this.#ledger.of(served).some(isOnRecord) && !sites.ofError(error);
  }

  #open(sighting: Sighting, flow: Flow, served: Served | undefined, callText: string): void {
    if (!served && !this.#hasCalls) this.settleJudged();
    const failure = openFailure(sighting, flow, callText);
    this.#ledger.add(failure, served);
    this.#join(failure, sighting, served);
    if (!failure.file) return;
    this.#held.add(failure);
    // A forwarder may need the event loop, which has ended by the time that a short script exits.
    if (!served && this.#recorder.forwarders.all.length > 0) setImmediate(() => this.settleJudged());
  }

  #join(failure: Failure, sighting: Sighting, served: Served | undefined): void {
    const { file, errors } = failure;
    if (!errors.includes(sighting.error)) errors.push(sighting.error);
    if (served && !failure.served) {
      this.#ledger.attach(failure, served);
      this.#held.untilAnswer(failure, served);
    }
    if (!file || !addSighting(file, sighting)) return;
    this.#drafts.withdraw(file, false);
    file.scene.draft = undefined;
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
      this.#close(failure, verdictOf(failure, file, this.#ledger.of(failure.served)));
      if (failure.state !== 'counted') return;
      const [sourceId, probeId] = keyOf(file, file.error, this.#recorder.configuration.facts.sites);
      const due = this.#calls.make(file.scene, file.error, undefined, sourceId, probeId);
      if (due) this.#calls.make(file.scene, file.error, undefined, sourceId, probeId, contextOf(file), due);
    });
    if (failure.file) this.#close(failure, 'passed');
    this.#drafts.withdraw(file, failure.state !== 'counted');
  };

  #close(failure: Failure, state: Failure['state']): void {
    failure.state = state;
    failure.file = undefined;
    this.#held.all.delete(failure);
  }

  /** A logging call keeps its own key, so what is held of the same failure goes. */
  #noteCounted(error: unknown): void {
    if (!isObjectLike(error)) return;
    const held = this.#held.all.size > 0 ? this.#find(error) : undefined;
    if (held?.file) {
      this.#drafts.withdraw(held.file, true);
      this.#close(held, 'counted');
    }
    const [failure, served] = [countedFailure(error), liveRequest(this.#recorder.flows.current)];
    this.#ledger.add(failure, served);
    if (served) this.#ledger.attach(failure, served);
  }

  #find(error: unknown): Failure | undefined {
    const flow = this.#recorder.flows.current;
    return this.#ledger.find(error, false, flow.served, liveRequest(flow) !== undefined);
  }
}

function liveRequest({ served }: Flow): Served | undefined {
  return served && !isOver(served) ? served : undefined;
}
