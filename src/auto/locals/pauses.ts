import type { Debugger, Runtime } from 'node:inspector';
import { keepLastMatch } from '../../render/last-match.js';
import { type Connection, isInspectorPortOpen } from '../inspector/connection.js';
import { stopwatch } from './allowance.js';
import { Awaiters } from './awaiters.js';
import { LazyStacks } from './lazy-stacks.js';
import { Pacing } from './pacing.js';
import type { Scripts } from './scripts.js';
import { type FrameSnapshot, takeSnapshot } from './snapshot.js';
import type { Snapshots } from './snapshots.js';
import { StackEnd } from './stack-end.js';

/** Who is told what a pause cannot deal with itself. */
export interface Overseer {
  /** Wraps work so that its failure cannot reach the application. */
  contained(work: () => void): () => void;
  /** The heap is full, or a person's debugger may have come. */
  review(): void;
  /** Whether a stack is read for an incident or a key. A stall's incident is built during a pause. */
  isCapturing(): boolean;
}

/** V8 describes every frame before it tells of a pause. This is what that takes for each, in milliseconds. */
const FRAME_COST = 0.06;

const LAST_KNOWN_V8 = 13;

const THROWS = new Set(['exception', 'promiseRejection']);

/** Turns the debugger on and off, and handles its pauses. None needs resuming: the program goes on when we return. */
export class Pauses {
  readonly awaiters: Awaiters;
  readonly #stacks: LazyStacks;
  readonly #stackEnd: StackEnd;
  #isEnabled = false;
  #pacing: Pacing | undefined;
  #orProgram = false;
  #onNext: ((frames: FrameSnapshot[]) => void) | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly scripts: Scripts,
    private readonly snapshots: Snapshots,
    private readonly overseer: Overseer,
  ) {
    const { contained, isCapturing } = overseer;
    const stacks = new LazyStacks(connection, isCapturing);
    this.#stacks = stacks;
    this.awaiters = new Awaiters({ connection, scripts, stacks, contained, framesNow: () => this.framesNow() });
    this.#stackEnd = new StackEnd(connection, (pause) => overseer.contained(() => this.#handle(pause))());
  }

  get isWatching(): boolean {
    return this.#pacing !== undefined;
  }

  get isHoldingBack(): boolean {
    return this.#pacing?.isHoldingBack === true;
  }

  /** Has throws pause, except in scripts whose address matches one of `passedOver`. Called again and again. */
  watchThrows(passedOver: () => string[]): void {
    if (!this.#pacing) {
      this.#enable();
      keepDeadVariables();
      this.#stacks.turnOn();
      this.connection.post('Debugger.setBlackboxPatterns', { patterns: passedOver() });
      this.#pacing = new Pacing(this.connection, this.scripts, this.overseer.contained);
    }
    const frames = this.#stackEnd.standBy();
    if (frames > 0) this.#pacing.afterRetreat(FRAME_COST * frames);
  }

  turnOff(): void {
    if (!this.#isEnabled) return;
    this.awaiters.stop();
    this.#stacks.turnOff();
    this.#pacing?.stop();
    this.#pacing = undefined;
    this.#isEnabled = false;
    this.connection.post('Debugger.disable');
  }

  /** Gives the frames of the next pause, whatever its cause, to `listener`. Without one, it stops waiting. */
  expect(listener?: (frames: FrameSnapshot[]) => void): void {
    if (listener) this.#enable();
    this.#onNext = listener;
  }

  unmuteAll(): void {
    this.#pacing?.unmuteAll();
  }

  /** The frames of the code that is calling this. `orProgram` lets an installed program's stand in for the application's. */
  framesNow(orProgram = false): FrameSnapshot[] {
    this.#orProgram = orProgram;
    let taken: FrameSnapshot[] = [];
    this.expect((frames) => {
      taken = frames;
    });
    try {
      this.connection.post('Debugger.pause');
    } finally {
      this.#orProgram = false;
      this.expect();
    }
    return taken;
  }

  #enable(): void {
    if (this.#isEnabled) return;
    this.connection.post('Debugger.enable', { maxScriptsCacheSize: 0 });
    this.#isEnabled = true;
    this.connection.post('Debugger.setBreakpointsActive', { active: false });
  }

  #handle(pause: Debugger.PausedEventDataType): void {
    const { reason, callFrames, hitBreakpoints = [] } = pause;
    const { connection, scripts } = this;
    const spent = stopwatch(FRAME_COST * callFrames.length);
    const restoreMatch = keepLastMatch();
    try {
      const onNext = this.#onNext;
      this.#onNext = undefined;
      if (reason === 'OOM' || isInspectorPortOpen()) this.overseer.review();
      else if (onNext) onNext(takeSnapshot(connection, scripts, callFrames, undefined, this.#orProgram)?.frames ?? []);
      else if (THROWS.has(reason)) this.#handleThrow(pause, spent);
      else this.#pacing?.afterBreak(hitBreakpoints, spent());
    } finally {
      // Or the inspector would keep every frame's objects for good.
      connection.post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
      restoreMatch();
    }
  }

  #handleThrow({ reason, data, callFrames }: Debugger.PausedEventDataType, spent: () => number): void {
    const isRejection = reason === 'promiseRejection';
    if (isRejection) this.awaiters.follow();
    const taken = takeSnapshot(this.connection, this.scripts, callFrames, data as Runtime.RemoteObject);
    const { scriptId, lineNumber, columnNumber } = callFrames[0]?.location ?? {};
    const [own] = taken?.frames ?? [];
    const site = `${scriptId}:${lineNumber}:${columnNumber} ${own?.scriptId}:${own?.at}`;
    if (taken) this.snapshots.set(taken.thrown, { at: 'throw', site, frames: taken.frames });
    this.#pacing?.afterThrow(site, callFrames, isRejection, spent);
  }
}

/**
 * Optimised code forgets a variable after its last use, and that is often the key whose look-up has just failed.
 * Node.js 20 would then show it as `undefined`.
 */
function keepDeadVariables(): void {
  const v8 = process.getBuiltinModule('node:v8');
  // V8 prints an error for a flag that it does not know.
  if (Number.parseInt(process.versions.v8, 10) <= LAST_KNOWN_V8)
    v8.setFlagsFromString('--no-analyze-environment-liveness');
}
