import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { isExiting } from '../counting/ticker.js';
import { type ActiveRequest, isClosed, onStatusSent, sentStatus } from '../requests/active-request.js';
import { attachments } from '../requests/attachments.js';
import { type Failure, isLogged } from './failure.js';

// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');

/** How long other reports of a failure are waited for, and how often the held ones are looked at. */
const MOMENT = 100;
/** How long an answer is waited for: from a request whose client has gone, and from any other. */
const [ABANDONED_PATIENCE, PATIENCE] = [1000, 5000];
const MAX_HELD = 1000;
/** More requests than this that fail within a second are a storm, in which one count is under 1% of that second's. */
const STORM = 250;

/** The failures that wait to be judged, and when the wait ends. It keeps no process alive. */
export class PendingFailures {
  readonly all = new Set<Failure>();
  readonly #judge: (failure: Failure) => void;
  readonly #onSlow: (failure: Failure) => void;
  readonly #awaited = attachments<Failure[]>();
  #second = { since: -Infinity, requests: 0 };
  #isTurnAwaited = false;
  #stopTimer: (() => void) | undefined;

  constructor(judge: (failure: Failure) => void, onSlow: (failure: Failure) => void) {
    this.#judge = judge;
    this.#onSlow = onSlow;
  }

  add(failure: Failure): void {
    this.all.add(failure);
    if (isExiting()) this.settleAll();
    else if (this.all.size > MAX_HELD) this.#judge(this.all.values().next().value as Failure);
    if (failure.served && failure.firstCall && !this.#isTurnAwaited) {
      this.#isTurnAwaited = true;
      setImmediate(this.#afterTurn).unref();
    }
    if (this.#stopTimer) return;
    this.#stopTimer = repeatEvery(MOMENT, this.#look);
    process.on('exit', this.settleAll);
  }

  untilAnswer(failure: Failure, served: ActiveRequest): void {
    const known = this.#awaited.get(served);
    const failures = known ?? [];
    // A request that streams for hours would gather them without end. The timer sees to the rest.
    if (failures.length < MAX_HELD) failures.push(failure);
    if (known) return;
    this.#awaited.set(served, failures);
    if (failure.since - this.#second.since > 1000) this.#second = { since: failure.since, requests: 0 };
    const judge = (): void => {
      for (const one of failures.splice(0)) this.#judge(one);
    };
    onStatusSent(served, judge, ++this.#second.requests > STORM);
  }

  readonly settleAll = (): void => {
    for (const failure of this.all) this.#judge(failure);
  };

  /** Settles those that wait for no answer. */
  settleJudged(): void {
    for (const failure of this.all) if (!awaitsAnswer(failure)) this.#judge(failure);
  }

  /** A handler that logs and does not answer straight away may never do so. */
  readonly #afterTurn = (): void => {
    this.#isTurnAwaited = false;
    for (const failure of this.all)
      if (failure.file && isLogged(failure.file) && awaitsAnswer(failure)) this.#onSlow(failure);
  };

  readonly #look = (): void => {
    if (this.all.size === 0) {
      this.#stopTimer?.();
      this.#stopTimer = undefined;
      process.off('exit', this.settleAll);
    }
    const now = monotonicNow();
    for (const failure of this.all) {
      const { served, since } = failure;
      const patience = served && awaitsAnswer(failure) ? (isClosed(served) ? ABANDONED_PATIENCE : PATIENCE) : MOMENT;
      if (now - since >= patience) this.#judge(failure);
      else if (now - since >= MOMENT) this.#onSlow(failure);
    }
  };
}

function awaitsAnswer({ served }: Failure): boolean {
  return served !== undefined && sentStatus(served) === undefined;
}
