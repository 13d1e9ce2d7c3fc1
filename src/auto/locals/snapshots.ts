import { areCopies } from '../../capture/failures/same-failure.js';
import { textOf } from '../../capture/failures/seen-error.js';
import { monotonicNow } from '../../providers/clock.js';
import { errorMessage, isError } from '../../render/errors.js';
import { isObjectLike } from '../../render/reflect.js';
import { type FrameSnapshot, isSameFunction } from './snapshot.js';

export interface Snapshot {
  at: 'throw' | 'call';
  /** Names the place of the pause. */
  site: string;
  frames: FrameSnapshot[];
  /** For a throw that was awaited: the frame that logs it, if any. */
  logger?: FrameSnapshot[];
  /** It is a logging call's, and the throw was missed. A later occurrence may do better. */
  isStandIn?: boolean;
}

/** An error that the application keeps must not keep its frames' objects for good. They last once to twice this long. */
const GENERATION_MS = 60_000;

/** A thrown string is known by its value alone, and an equal one may soon be another failure. */
const PRIMITIVE_MS = 1000;
const MAX_PRIMITIVES = 16;

/** How long after its throw, and how many throws later, an error is still taken for the original of a copy. */
const COPY_MS = 1000;
const MAX_LATEST = 16;

/** The snapshots by what was thrown. Nothing is written onto an error, where a logger would find it. */
export class Snapshots {
  #young = new WeakMap<object, Snapshot>();
  #old = new WeakMap<object, Snapshot>();
  readonly #primitives = new Map<unknown, { snapshot: Snapshot; time: number }>();
  /** The errors that were last thrown. */
  #latest: { error: object; time: number }[] = [];
  #agedAt = monotonicNow();

  get(thrown: unknown): Snapshot | undefined {
    if (isObjectLike(thrown)) return this.#young.get(thrown) ?? this.#old.get(thrown);
    const entry = this.#primitives.get(thrown);
    return entry && monotonicNow() - entry.time < PRIMITIVE_MS ? entry.snapshot : undefined;
  }

  /** When an error is thrown on, its first throw explains it. One that is thrown from the same place is used anew. */
  set(thrown: unknown, snapshot: Snapshot): void {
    const [objects, primitives] = [this.#young, this.#primitives];
    const earlier = this.get(thrown);
    const isThrownOn = earlier?.at === 'throw' && earlier.site !== snapshot.site;
    if (isThrownOn && (isObjectLike(thrown) || isSameFlight(snapshot, earlier))) return;
    if (
      !earlier &&
      snapshot.at === 'throw' &&
      isError(thrown) &&
      this.#latest.push({ error: thrown, time: monotonicNow() }) > MAX_LATEST
    )
      this.#latest.shift();
    if (isObjectLike(thrown)) objects.set(thrown, snapshot);
    else {
      if (primitives.size >= MAX_PRIMITIVES) primitives.delete(primitives.keys().next().value);
      primitives.set(thrown, { snapshot, time: monotonicNow() });
    }
  }

  /** A copy, such as hapi's clone or one made from a stack's text, gets its original's snapshot, if only one error fits. */
  lendTo(copy: unknown): void {
    if (!isError(copy) || this.get(copy)) return;
    const message = errorMessage(copy);
    const originals = this.#latest.filter(
      ({ error }) => errorMessage(error) === message && areCopies(textOf(error), textOf(copy)),
    );
    const snapshot = originals.length === 1 && this.get(originals[0]?.error);
    if (snapshot) this.#young.set(copy, snapshot);
  }

  age(): void {
    this.#latest = this.#latest.filter(({ time }) => monotonicNow() - time < COPY_MS);
    if (monotonicNow() - this.#agedAt < GENERATION_MS) return;
    this.#agedAt = monotonicNow();
    for (const thrown of this.#primitives.keys()) if (!this.get(thrown)) this.#primitives.delete(thrown);
    this.#old = this.#young;
    this.#young = new WeakMap<object, Snapshot>();
  }
}

/** A string has no identity. It is being thrown on if a function that its first throw passed through throws it. */
function isSameFlight({ frames: [thrower] }: Snapshot, earlier: Snapshot): boolean {
  return thrower !== undefined && earlier.frames.slice(1).some((frame) => isSameFunction(frame, thrower));
}
