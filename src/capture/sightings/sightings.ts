import { monotonicNow } from '../../providers/clock.js';
import { isObjectLike } from '../../render/reflect.js';
import { attachments } from '../attachments.js';
import type { LoggingCalls } from '../logging-calls.js';
import { callTextOf, withoutOwnFrames } from '../origin.js';
import type { Recorder } from '../recorder.js';
import { answerOf, isOver, type Served } from '../served.js';
import { requireStackRoom } from '../stack-room.js';
import { activeTraceId } from '../trace-id.js';
import { Drafts } from './drafts.js';
import { addSighting, type CaseFile, contextOf, type Failure, isLogged, isOnRecord, keyOf } from './failure.js';
import { Held } from './held.js';
import { Recent } from './recent.js';
import { findCauseOf, findSame } from './same-failure.js';
import type { Sighting, SightingDesk } from './sighting.js';
import { isClientsFault } from './status.js';
import { verdictOf } from './verdict.js';

const MAX_PER_REQUEST = 16;

/** Gathers the sightings of each failure, holds it until its request is answered, and then counts it once or not at all. */
export class Sightings implements SightingDesk {
  isWatching = false;
  readonly covered = new Set<string>();
  readonly #recorder: Recorder;
  readonly #calls: LoggingCalls;
  readonly #drafts: Drafts;
  readonly #held: Held;
  readonly #recent = new Recent();
  readonly #byRequest = attachments<Failure[]>();

  constructor(recorder: Recorder, calls: LoggingCalls) {
    this.#recorder = recorder;
    this.#calls = calls;
    this.#drafts = new Drafts(recorder);
    this.#held = new Held(this.#judge, (failure) => this.#draft(failure, true));
  }

  watch(): void {
    this.isWatching = this.#recorder.showsRequests = true;
    this.#recorder.onCall = this.#noteCall;
    this.#recorder.flows.separateRequests();
  }

  hide(paths: readonly (readonly string[])[]): void {
    const known = this.#recorder.hidden.paths;
    for (const path of paths) if (!known.some((other) => other.join() === path.join())) known.push(path);
  }

  see(sighting: Sighting): void {
    requireStackRoom();
    const { error } = sighting;
    const isHandled = sighting.by === 'framework';
    const flow = isHandled ? sighting.flow : this.#recorder.flows.current;
    const served = flow.served && (isHandled || !isOver(flow.served)) ? flow.served : undefined;
    if (sighting.by === 'mention' && !served) return;
    const ofRequest = this.#failuresOf(flow.served);
    const isCopy = !isHandled && sighting.isCopy === true;
    let failure = findSame(ofRequest, error, isCopy) ?? this.#recent.find(served, error, isCopy);
    if (isHandled) failure ??= findCauseOf(ofRequest, sighting);

    const callText =
      isHandled || (failure && !failure.firstCall) ? '' : withoutOwnFrames(callTextOf(sighting.boundary));
    // The call that saw an error first sees it again only if the same error has been thrown again.
    const isRepeat = callText !== '' && failure?.firstCall === callText;
    if (failure && !isRepeat && failure.state !== 'passed') {
      this.#join(failure, sighting, served);
      return;
    }
    if (!isHandled && served?.response.writableEnded && this.#isReport(error, ofRequest)) return;

    const scene = { time: Date.now(), flow: { ...flow, trail: [...flow.trail] }, traceId: activeTraceId(), callText };
    const file: CaseFile = { error, scene, sightings: [], handled: undefined, route: undefined, isLate: false };
    failure = {
      state: 'held',
      errors: [error],
      isCopy,
      since: monotonicNow(),
      firstCall: callText,
      served: undefined,
      file,
    };
    this.#recent.add(failure);
    this.#join(failure, sighting, served);
    this.#held.add(failure);
    // For whoever guards the counts against a signal.
    if (this.#held.all.size === 1) for (const listener of this.#recorder.counter.countListeners) listener();
    // A forwarder may need the event loop, which has ended by the time of the last look.
    if (!served && this.#recorder.forwarders.all.length > 0) setImmediate(() => this.settleJudged());
  }

  /** Whether the error has been counted already. One that is only held is left to the caller. */
  isCounted(error: unknown): boolean {
    return this.#find(error)?.state === 'counted';
  }

  settleAll(): void {
    this.#held.settleAll();
  }

  settleJudged(): void {
    this.#held.settleJudged();
  }

  /** What a logger makes up to report a 5xx that is out, as pino-http does, is no further failure. */
  #isReport(error: unknown, failures: readonly Failure[]): boolean {
    return failures.some(isOnRecord) && !this.#recorder.configuration.facts.sites.ofError(error);
  }

  #join(failure: Failure, sighting: Sighting, served: Served | undefined): void {
    const { file, errors } = failure;
    if (!errors.includes(sighting.error)) errors.push(sighting.error);
    if (served && !failure.served) this.#attach(failure, served);
    if (!file || !addSighting(file, sighting)) return;
    if (sighting.by === 'framework') file.isLate = served !== undefined && answerOf(served) !== undefined;
    this.#drafts.withdraw(file, false);
    file.scene.draft = undefined;
    if (served && !served.response.once) this.#judge(failure);
    else this.#draft(failure, false);
  }

  #attach(failure: Failure, served: Served): void {
    const failures = this.#failuresOf(served);
    failure.served = served;
    if (failures.length === 0) {
      this.#byRequest.set(served, failures);
      served.response.once?.('finish', () => {
        for (const one of this.#held.all) if (one.served === served) this.#judge(one);
      });
    }
    if (failures.push(failure) > MAX_PER_REQUEST) failures.shift();
  }

  #draft({ file }: Failure, isSlow: boolean): void {
    if (!file || !(file.handled ? !isClientsFault(file.handled.error) : isLogged(file))) return;
    this.#recorder.warnings.contain('Drafting an incident', () => this.#drafts.make(file, isSlow));
  }

  readonly #judge = (failure: Failure): void => {
    const { file } = failure;
    if (!file) return;
    this.#recorder.warnings.contain('Capturing a handled error', () => {
      this.#close(failure, verdictOf(failure, file, this.#failuresOf(failure.served)));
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

  /** A logging call keeps its own key, so what was held of the same failure goes. */
  readonly #noteCall = (error: unknown): void => {
    if (!isObjectLike(error)) return;
    let failure = this.#find(error);
    if (failure?.file) this.#drafts.withdraw(failure.file, true);
    if (failure) this.#close(failure, 'counted');
    if (failure?.errors.includes(error)) return;
    const since = monotonicNow();
    failure = {
      state: 'counted',
      errors: [error],
      isCopy: false,
      since,
      firstCall: '',
      served: undefined,
      file: undefined,
    };
    const { served } = this.#recorder.flows.current;
    this.#recent.add(failure);
    if (served && !isOver(served)) this.#attach(failure, served);
  };

  #find(error: unknown): Failure | undefined {
    const { served } = this.#recorder.flows.current;
    const live = served && !isOver(served) ? served : undefined;
    return findSame(this.#failuresOf(served), error) ?? this.#recent.find(live, error, false);
  }

  #failuresOf(served: Served | undefined): Failure[] {
    return (served && this.#byRequest.get(served)) ?? [];
  }
}
