import type { Runtime } from 'node:inspector';
import { comparePositions, type Position } from '../../capture/incident/locals.js';
import { requireStackRoom } from '../../capture/stack-room.js';
import { keepLastMatch } from '../../render/last-match.js';
import { callSites } from '../inspector/call-sites.js';
import type { Connection } from '../inspector/connection.js';
import { Allowance, after, stopwatch } from './allowance.js';
import { FunctionEnds } from './function-ends.js';
import type { LazyStacks } from './lazy-stacks.js';
import type { Scripts } from './scripts.js';
import { type FrameSnapshot, MAX_FRAMES } from './snapshot.js';
import { Snapshots } from './snapshots.js';

/** These pauses have time of their own, so that harmless rejections cannot use up that of the throws. */
const BURST_MS = 100;
const SHARE = 0.002;

/** A rejection is followed through this many promises, or until this many of the application's functions end well. */
const MAX_PROMISES = 100;
const MAX_FULFILLED = 2;

/** Node's dispatcher of hooks, the function that settles, and the nearest of those that await it. */
const SITES = 4;

// Taken before the application can install fake timers.
const { nextTick } = process;

interface Following {
  stop(): void;
  promises: number;
  fulfilled: number;
  /** Where functions were seen to await. V8 no longer tells once they end. */
  awaits: NodeJS.CallSite[];
  /** The functions that have ended, by what they were rejected with. */
  frames: Map<unknown, FrameSnapshot[]>;
  /** The function that ended last. A hook runs before its promise has a state. */
  last?: { promise: object; frame: FrameSnapshot } | undefined;
}

export interface AwaitersTools {
  connection: Connection;
  scripts: Scripts;
  stacks: LazyStacks;
  framesNow(): FrameSnapshot[];
  contained(work: () => void): () => void;
}

/**
 * The variables of the functions that await a failure, such as a handler whose query is rejected. They are not on the
 * stack at the throw, and V8 does not pause as the rejection ends each of them. It does call promise hooks then, so one
 * is on from a rejection until the queue of promises is empty, and pauses in their stead.
 */
export class Awaiters {
  readonly #tools: AwaitersTools;
  readonly #ends: FunctionEnds;
  readonly #time = new Allowance(BURST_MS, SHARE);
  readonly #snapshots = new Snapshots();
  #following: Following | undefined;

  constructor(tools: AwaitersTools) {
    this.#tools = tools;
    this.#ends = new FunctionEnds(tools.scripts);
  }

  /** Innermost first. */
  of(thrown: unknown): FrameSnapshot[] {
    this.#sortLast();
    return this.#snapshots.get(thrown)?.frames ?? [];
  }

  lendTo(copy: unknown): void {
    this.#sortLast();
    this.#snapshots.lendTo(copy);
  }

  /** Called during the pause for a throw that rejects a promise. */
  follow(): void {
    if (this.#following || this.#time.left <= 0) return;
    const stop = process.getBuiltinModule('node:v8').promiseHooks.onSettled(this.#hook) as () => void;
    this.#following = { stop, promises: 0, fulfilled: 0, awaits: [], frames: new Map() };
    // A tick that is asked for by a promise's callback waits for all the others.
    after(0, () => nextTick(this.#tools.contained(() => this.stop())));
  }

  stop(): void {
    this.#following?.stop();
    this.#sortLast();
    this.#following = undefined;
  }

  age(): void {
    this.#snapshots.age();
  }

  /** Whatever a hook throws ends the process. */
  readonly #hook = (promise: object): void => {
    try {
      requireStackRoom();
      const [spent, restoreMatch] = [stopwatch(), keepLastMatch()];
      this.#tools.contained(() => this.#settling(promise, callSites(this.#hook, SITES)))();
      restoreMatch();
      this.#time.spend(spent());
    } catch {
      // The end of the stack.
    }
  };

  #settling(promise: object, sites: NodeJS.CallSite[]): void {
    const following = this.#following;
    if (!following) return;
    const own = sites.find((site) => site.getFileName() !== 'node:internal/promise_hooks');
    // Until the frame is known to be fit for a pause, a throw of ours must not cause one.
    const place = this.#tools.connection.withoutPauses(() => {
      this.#sortLast();
      return own && !own.isAsync() ? this.#ends.placeOf(own) : undefined;
    });
    if (++following.promises > MAX_PROMISES || following.fulfilled >= MAX_FULFILLED || this.#time.left <= 0) {
      this.stop();
      return;
    }
    const [frame] = place ? this.#tools.framesNow() : [];
    if (frame && place) {
      const at = awaitIn(frame, following.awaits, own?.getFileName()) ?? place;
      following.last = { promise, frame: { ...frame, at, isAwaiting: true } };
    }
    following.awaits.push(...sites.filter((site) => site.isAsync()));
  }

  /** Files the function that ended last under what it was rejected with. */
  #sortLast(): void {
    const following = this.#following;
    if (!following?.last) return;
    const { promise, frame } = following.last;
    following.last = undefined;
    const [isRejected, reason] = this.#tools.stacks.describing(() => outcomeOf(promise, this.#tools.connection));
    if (!isRejected) following.fulfilled++;
    else {
      // An error that is kept and thrown again has other awaiters each time.
      const frames = [...(following.frames.get(reason) ?? []), frame];
      following.frames.set(reason, frames);
      if (frames.length >= MAX_FRAMES) following.promises = MAX_PROMISES;
      this.#snapshots.set(reason, { at: 'throw', site: '', frames });
    }
  }
}

function awaitIn({ extent }: FrameSnapshot, awaits: NodeJS.CallSite[], file: unknown): Position | undefined {
  return awaits
    .filter((site) => site.getFileName() === file)
    .map((site): Position => [site.getLineNumber() ?? 0, site.getColumnNumber() ?? 0])
    .findLast((at) => extent && comparePositions(extent.start, at) <= 0 && comparePositions(at, extent.end) <= 0);
}

/** Only the inspector can tell without counting as a handler of the rejection. */
function outcomeOf(promise: object, connection: Connection): [isRejected: boolean, reason?: unknown] {
  return connection.withIdOf(promise, (objectId) => {
    const { internalProperties = [] } = connection.post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId,
      ownProperties: true,
    });
    const slot = (name: string): Runtime.RemoteObject =>
      internalProperties.find((one) => one.name === name)?.value ?? { type: 'undefined' };
    if (slot('[[PromiseState]]').value !== 'rejected') return [false];
    return [true, connection.valuesOf([slot('[[PromiseResult]]')])[0]];
  });
}
