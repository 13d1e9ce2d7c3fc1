import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { isExiting } from '../counting/ticker.js';
import { answerOf, isClosed } from '../served.js';
import type { Failure } from './failure.js';

/** How long other sightings of a failure are waited for, and how often the held ones are looked at. */
const MOMENT = 100;
/** How long an answer is waited for: from a request whose client has gone, and from any other. */
const [ABANDONED_PATIENCE, PATIENCE] = [1000, 5000];
const MAX_HELD = 1000;

/** The failures that wait to be judged, and when the wait ends. It keeps no process alive. */
export class Held {
  readonly all = new Set<Failure>();
  readonly #judge: (failure: Failure) => void;
  readonly #onSlow: (failure: Failure) => void;
  #stopTimer: (() => void) | undefined;

  constructor(judge: (failure: Failure) => void, onSlow: (failure: Failure) => void) {
    this.#judge = judge;
    this.#onSlow = onSlow;
  }

  add(failure: Failure): void {
    this.all.add(failure);
    if (isExiting()) this.settleAll();
    else if (this.all.size > MAX_HELD) this.#judge(this.all.values().next().value as Failure);
    if (this.#stopTimer) return;
    this.#stopTimer = repeatEvery(MOMENT, this.#look);
    process.on('exit', this.settleAll);
  }

  readonly settleAll = (): void => {
    for (const failure of this.all) this.#judge(failure);
  };

  /** Settles those that wait for no answer. */
  settleJudged(): void {
    for (const failure of this.all) if (!awaitsAnswer(failure)) this.#judge(failure);
  }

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
  return served !== undefined && answerOf(served) === undefined;
}
