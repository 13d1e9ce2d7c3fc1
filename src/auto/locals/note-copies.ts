import { exceptionOf } from '../../capture/exception.js';
import { textOf } from '../../capture/failures/seen-error.js';
import type { Internals } from '../../capture/internals.js';
import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { detached } from '../../record/text.js';
import { isError, leavingStacksUnread } from '../../render/errors.js';
import { isObjectLike } from '../../render/reflect.js';
import type { NotePoint } from '../rewriting/plan.js';
import { Allowance, Allowances } from './allowance.js';
import type { ErrorNotes } from './error-notes.js';
import { copyFrame } from './frame-copies.js';
import { PrivateFields } from './private-fields.js';
import type { FrameSnapshot } from './snapshot.js';

const [MAX_FRAME_BYTES, MAX_STORED_BYTES, OWN_BYTES] = [24 * 1024, 1024 * 1024, 2048];
/** An error may wait five seconds for its answer. */
const KEEP_MS = 8000;
const MAX_PRIMITIVE_LENGTH = 1000;

/** The notes whose values have been replaced by copies, within limits of time and memory. */
export class NoteCopies {
  /** Oldest first. */
  readonly all: ErrorNotes[] = [];
  readonly #internals: Internals;
  readonly #ids = new WeakMap<object, object>();
  /** Copying takes at most 1% of the time, and one kind of throw cannot use that up. */
  readonly #time = new Allowance(150, 0.01);
  readonly #copies = new Allowances<object>(16, 1 / 100);
  readonly #kinds = new WeakMap<NotePoint, Map<string, object>>();
  #bytes = 0;
  #stopTimer: (() => void) | undefined;

  constructor(internals: Internals) {
    this.#internals = internals;
  }

  /** Stands for an error in the `stored` of its notes. Undefined if it has never had copies. */
  idOf(error: unknown): unknown {
    return isObjectLike(error) ? this.#ids.get(error) : error;
  }

  /** Whether there is time to copy the notes. The first of a kind always is: a class of error, and the place of its first note. */
  admits({ error, origin, stored, running }: ErrorNotes): boolean {
    if (stored || !origin) return (stored ?? running) !== undefined && this.#time.left > -50;
    if (typeof error === 'string' && error.length > MAX_PRIMITIVE_LENGTH) return false;
    const [kinds, exception] = [this.#kinds.get(origin) ?? new Map<string, object>(), exceptionOf(error)];
    if (!kinds.has(exception) && kinds.size < 16) this.#kinds.set(origin, kinds.set(exception, {}));
    const kind = kinds.get(exception) ?? kinds;
    return this.#time.left > (this.#copies.has(kind) ? 0 : -150) && this.#copies.take(kind);
  }

  add(notes: ErrorNotes): void {
    const fields = new PrivateFields();
    const copyOf = (frame: FrameSnapshot): FrameSnapshot => {
      if (frame.copied) return frame;
      const copier = this.#internals.flows.memory.newCopier(MAX_FRAME_BYTES);
      const copy = copyFrame(frame, notes.error, copier, fields);
      this.#count(notes, copier.bytes + OWN_BYTES / 2);
      return copy;
    };
    try {
      this.#time.spendOn(() => {
        notes.stored ??= this.#store(notes);
        notes.copies.push(...notes.liveFrames(this.#internals.facts().application.root).map(copyOf));
        if (notes.running) notes.running.frames = notes.running.frames.map(copyOf);
      });
    } finally {
      fields.close();
    }
    while (this.#bytes > MAX_STORED_BYTES) this.delete(this.all[0] as ErrorNotes);
  }

  /** Lets an error's copy find the notes of the original. */
  passOn(error: object, copy: object): void {
    const id = this.#ids.get(error);
    if (id) this.#ids.set(copy, id);
  }

  delete(notes: ErrorNotes): void {
    if (!notes.stored) return;
    this.all.splice(this.all.indexOf(notes), 1);
    this.#bytes -= notes.stored.bytes;
    notes.stored = undefined;
  }

  #store(notes: ErrorNotes): NonNullable<ErrorNotes['stored']> {
    const { error } = notes;
    if (isObjectLike(error) && !this.#ids.has(error)) this.#ids.set(error, {});
    const id = isObjectLike(error) ? this.#ids.get(error) : typeof error === 'string' ? detached(error) : error;
    const text = isError(error) ? leavingStacksUnread(() => textOf(error)) : undefined;
    this.all.push(notes);
    this.#stopTimer ??= repeatEvery(1000, this.#expire);
    this.#bytes += OWN_BYTES;
    return { id, text, at: monotonicNow(), bytes: OWN_BYTES };
  }

  #count({ stored }: ErrorNotes, bytes: number): void {
    if (stored) stored.bytes += bytes;
    this.#bytes += bytes;
  }

  readonly #expire = (): void => {
    const oldest = monotonicNow() - KEEP_MS;
    while ((this.all[0]?.stored?.at ?? Infinity) < oldest) this.delete(this.all[0] as ErrorNotes);
    if (this.all.length > 0) return;
    this.#stopTimer?.();
    this.#stopTimer = undefined;
  };
}
