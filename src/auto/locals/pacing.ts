import type { Debugger } from 'node:inspector';
import type { Connection } from '../inspector/connection.js';
import { Allowance, after } from './allowance.js';
import { Breakpoints } from './breakpoints.js';
import { Hushes } from './hushes.js';
import { Muting } from './muting.js';
import type { Scripts } from './scripts.js';
import { MUTES_BY_WHOLE_PATH, throwPath } from './throw-path.js';
import { WakePoints } from './wake-points.js';

/** Pauses may take this many milliseconds in a burst, and this share of the time after it. With the other two kinds, that is 1%. */
const BURST_MS = 200;
const SHARE = 0.007;

/** What code may spend before it returns to the event loop, and again after each wake point. */
const RUN_MS = 40;
const WOKEN_MS = 10;

/** With less than this left, every pause is followed by a rest, so that the end of a burst finds something left. */
const RESERVE_MS = 60;
const MAX_SHORT_REST_MS = 20;

type PauseOn = 'all' | 'uncaught' | 'none';

/** Decides when throws pause. A noisy place is muted or hushed; where that is not enough, pausing takes a rest. */
export class Pacing {
  readonly #connection: Connection;
  readonly #scripts: Scripts;
  readonly #contained: (work: () => void) => () => void;
  readonly #time = new Allowance(BURST_MS, SHARE);
  readonly #muting: Muting;
  readonly #hushes: Hushes;
  readonly #wakePoints: WakePoints;
  #pauseOn: PauseOn = 'none';
  #isStopped = false;
  #isTimed = false;
  /** Absent between runs of code. */
  #runLeft: number | undefined;

  constructor(connection: Connection, scripts: Scripts, contained: (work: () => void) => () => void) {
    this.#connection = connection;
    this.#scripts = scripts;
    this.#contained = contained;
    this.#muting = new Muting(connection, contained);
    const breakpoints = new Breakpoints(connection);
    this.#hushes = new Hushes(breakpoints, contained);
    this.#wakePoints = new WakePoints(connection, scripts, breakpoints);
    this.#setPauseOn('all');
  }

  /** Whether some throws go unseen just now. */
  get isHoldingBack(): boolean {
    return this.#pauseOn !== 'all' || this.#muting.isActive;
  }

  /** `spent` tells what the pause has cost so far, in milliseconds. */
  afterThrow(site: string, callFrames: readonly Debugger.CallFrame[], isRejection: boolean, spent: () => number): void {
    const verdict = this.#muting.hear(site, () => throwPath(callFrames, this.#scripts));
    const place = isRejection && MUTES_BY_WHOLE_PATH ? callFrames[0]?.location : undefined;
    const isQuiet = verdict !== 'unmutable' || (place !== undefined && this.#hushes.add(place));
    const runLeft = this.#charge(spent());
    const { left } = this.#time;
    if (isQuiet && runLeft > 0 && left > RESERVE_MS) return;
    // A crash still gets its locals during a rest, unless what V8 takes for uncaught is the noise.
    const isFirst = this.#pauseOn === 'all';
    this.#setPauseOn(isFirst ? 'uncaught' : 'none');
    if (left > RESERVE_MS) this.#wakePoints.set(callFrames);
    else this.#restFor(left > 0 ? MAX_SHORT_REST_MS * (1 - left / RESERVE_MS) : this.#time.timeUntil(1));
  }

  /** After a wake point, the end of a hush, or a `debugger` statement. */
  afterBreak(breakpointIds: readonly string[], cost: number): void {
    this.#wakePoints.reached(breakpointIds);
    this.#hushes.clear();
    this.#charge(cost);
    this.#runLeft = WOKEN_MS;
    if (!this.#isTimed) this.#setPauseOn('all');
  }

  /** Pausing has been turned off from elsewhere, after pauses that cost this much. */
  afterRetreat(cost: number): void {
    this.#pauseOn = 'none';
    this.#time.spend(cost);
    this.#setPauseOn('uncaught');
    this.#restFor(this.#time.timeUntil(1));
  }

  unmuteAll(): void {
    this.#hushes.clear();
    this.#muting.unmuteAll();
  }

  stop(): void {
    this.unmuteAll();
    this.#isStopped = true;
  }

  /** Returns what the running code has left. */
  #charge(cost: number): number {
    this.#time.spend(cost);
    if (this.#runLeft === undefined) {
      this.#whenDue(0, () => {
        this.#runLeft = undefined;
        this.#wakePoints.clear();
      });
    }
    this.#runLeft = (this.#runLeft ?? RUN_MS) - cost;
    return this.#runLeft;
  }

  #restFor(milliseconds: number): void {
    if (this.#isTimed) return;
    this.#isTimed = true;
    this.#whenDue(milliseconds, () => {
      this.#isTimed = false;
    });
  }

  /** Does `work` later, and then ends the rest unless it has time to go. */
  #whenDue(milliseconds: number, work: () => void): void {
    const due = (): void => {
      if (this.#isStopped) return;
      work();
      if (!this.#isTimed) this.#setPauseOn('all');
    };
    after(milliseconds, this.#contained(due));
  }

  #setPauseOn(state: PauseOn): void {
    if (state !== this.#pauseOn) this.#connection.post('Debugger.setPauseOnExceptions', { state });
    this.#pauseOn = state;
  }
}
