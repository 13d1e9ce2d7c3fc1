import { types } from 'node:util';
import { exceptionOf } from '../../capture/exception.js';
import { areCopies } from '../../capture/failures/same-failure.js';
import { textOf } from '../../capture/failures/seen-error.js';
import type { Internals } from '../../capture/internals.js';
import { requireStackRoom } from '../../capture/stack-room.js';
import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { detached } from '../../record/text.js';
import { isError, leavingStacksUnread } from '../../render/errors.js';
import { keepLastMatch } from '../../render/last-match.js';
import { isObjectLike, isReadable, ownProperty } from '../../render/reflect.js';
import type { NotePoint } from '../rewriting/plan.js';
import type { FoundPoint, RewrittenScripts } from '../rewriting/scripts.js';
import { Allowance, Allowances } from './allowance.js';
import { ErrorNotes } from './error-notes.js';
import { copyFrame } from './frame-copies.js';
import { PrivateFields } from './private-fields.js';
import { tightHeapCheck } from './tight-heap.js';

// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');
const { executionAsyncId } = process.getBuiltinModule('node:async_hooks');

/** An error and its causes. */
const MAX_HELD = 4;
const [MAX_FRAME_BYTES, MAX_STORED_BYTES, OWN_BYTES] = [24 * 1024, 1024 * 1024, 2048];
/** An error may wait five seconds for its answer. */
const KEEP_MS = 8000;
const MAX_PRIMITIVE_LENGTH = 1000;
/** A call that is only named like an error's class, such as `meanSquaredError`, is passed over after this many results. */
const MAX_NON_ERRORS = 100;

/**
 * Takes the notes of rewritten code. Only the latest error's hold the application's values, and only until the event loop
 * turns, by when most failures have been captured. Then they are copied, within limits of time and memory, or dropped.
 */
export class NoteStore {
  /** No values are copied before this time. */
  copiesResumeAt = 0;
  readonly #scripts: RewrittenScripts;
  readonly #internals: Internals;
  #held: ErrorNotes[] = [];
  readonly #stored: ErrorNotes[] = [];
  readonly #ids = new WeakMap<object, object>();
  /** Copying takes at most 1% of the time, and one kind of throw cannot use that up. */
  readonly #time = new Allowance(150, 0.01);
  readonly #copies = new Allowances<object>(16, 1 / 100);
  readonly #kinds = new WeakMap<NotePoint, Map<string, object>>();
  readonly #nonErrors = new Map<number, number>();
  readonly #isHeapTight = tightHeapCheck();
  #bytes = 0;
  #turn = 0;
  #isTurnAwaited = false;
  #isCopying = false;
  #stopTimer: (() => void) | undefined;

  constructor(scripts: RewrittenScripts, internals: Internals) {
    this.#scripts = scripts;
    this.#internals = internals;
  }

  /** The function that rewritten code calls. */
  readonly note = (error: unknown, id: number, ...values: unknown[]): unknown => {
    try {
      if (!this.#isCopying && this.#nonErrors.get(id) !== MAX_NON_ERRORS) this.#add(error, id, values);
    } catch {
      // A stack overflow. The error goes on without this note.
    }
    return error;
  };

  /** The notes of the error's latest throw, in this request if it has been thrown in several. */
  of(error: unknown): ErrorNotes | undefined {
    const all = this.#allOf(error);
    const request = this.#internals.flows.current.served;
    const own = all.findLast((notes) => notes.request === request);
    return this.#unlessAmbiguous(own ?? (all.length === 1 && (!request || !all[0]?.request) ? all[0] : undefined));
  }

  /** The last throw statement of a value, unless Node.js or a library has thrown it again from a later callback. */
  lastThrowOf(thrown: unknown): FoundPoint | undefined {
    const notes = this.of(thrown);
    return types.isNativeError(thrown) || notes?.asyncId === executionAsyncId() ? notes?.lastThrow : undefined;
  }

  /** The notes of the error that this is a copy of, such as one made from a stack's text, if only one fits. */
  ofOriginal(copy: unknown): ErrorNotes | undefined {
    if (!isError(copy)) return undefined;
    const [text, request] = [textOf(copy), this.#internals.flows.current.served];
    const originals = [...new Set([...this.#stored, ...this.#held])].filter(({ error, stored, request: own }) => {
      const other = request && own && own !== request ? undefined : (stored?.text ?? (isError(error) && textOf(error)));
      return other && other.message === text.message && areCopies(other, text);
    });
    return originals.length === 1 ? this.#unlessAmbiguous(originals[0]) : undefined;
  }

  /** Adds the frames that are running as an error is logged. */
  addRunning(error: unknown, known: ErrorNotes | undefined, running: ErrorNotes['running']): void {
    const notes = this.#hold(known?.error ?? error, known);
    notes.running = running;
    this.#releaseIfTight(notes);
  }

  /** Holds an error's notes, or new ones, until another error is noted or the event loop turns. */
  #hold(error: unknown, notes = new ErrorNotes(error, this.#internals.flows.current.served)): ErrorNotes {
    const last = this.#held.at(-1);
    if (last === notes) return notes;
    const others = this.#held.filter((other) => other !== notes);
    const isWrapper = last !== undefined && isReadable(error) && ownProperty(error, 'cause') === last.error;
    const released = others.splice(0, isWrapper ? others.length + 1 - MAX_HELD : others.length);
    this.#held = [...others, notes];
    notes.error = error;
    for (const other of released) this.#release(other);
    this.#stopTimer ??= repeatEvery(1000, this.#expire);
    if (!this.#isTurnAwaited) setImmediate(this.#afterTurn).unref();
    this.#isTurnAwaited = true;
    return notes;
  }

  #add(error: unknown, id: number, values: unknown[]): void {
    const last = this.#held.at(-1);
    const isLast = last !== undefined && last.error === error;
    // React throws promises, to wait for them.
    if (!isLast && types.isPromise(error)) return;
    const found = this.#scripts.find(id);
    if (!found) return;
    if (this.#nonErrors.size > 1000) this.#nonErrors.clear();
    if (found.point.kind === 'new' && !isError(error))
      return void this.#nonErrors.set(id, (this.#nonErrors.get(id) ?? 0) + 1);
    const request = this.#internals.flows.current.served;
    const isOurs = (notes: ErrorNotes): boolean => !request || !notes.request || notes.request === request;
    const known = isLast && isOurs(last) ? last : this.#allOf(error).findLast(isOurs);
    // A call such as `toError(error)` may give back what it was given.
    if (found.point.kind === 'new' && known?.wasThrown) return;
    const isEnded = known?.isEndedBy(found, this.#turn);
    if (known && isEnded) this.#forget(known);
    const notes = this.#hold(error, isEnded ? undefined : known);
    // The first request that an error reaches from outside takes its notes, so that no other adds to them.
    notes.request ??= request;
    notes.isThrownAgain ||= Boolean(isEnded && known?.wasThrown);
    notes.add({ script: found.script, point: found.point, index: found.index, values });
    notes.turn = this.#turn;
    notes.asyncId = executionAsyncId();
    if (notes.isComplete) this.#releaseIfTight(notes);
  }

  #releaseIfTight(latest: ErrorNotes): void {
    if (!this.#isHeapTight()) return;
    this.#held.pop();
    this.#release(latest);
  }

  #allOf(error: unknown): ErrorNotes[] {
    const id = isObjectLike(error) ? this.#ids.get(error) : error;
    const held = this.#held.filter((notes) => Object.is(notes.error, error));
    if (id === undefined) return held;
    return [...this.#stored.filter((notes) => notes.stored?.id === id && !held.includes(notes)), ...held];
  }

  /** Outside a request, nothing tells which of its throws an error is logged for in a later turn. */
  #unlessAmbiguous(notes: ErrorNotes | undefined): ErrorNotes | undefined {
    return notes?.isThrownAgain && !notes.request && notes.turn !== this.#turn ? undefined : notes;
  }

  #release(notes: ErrorNotes): void {
    try {
      this.#copy(notes);
    } catch {
      // A stack overflow.
    }
    notes.dropValues();
  }

  #copy(notes: ErrorNotes): void {
    const { error } = notes;
    // An older copy of the package may have made the instance.
    const { memory } = this.#internals.flows as Partial<Internals['flows']>;
    if (!memory || monotonicNow() < this.copiesResumeAt || !this.#mayCopy(notes)) return;
    requireStackRoom(128);
    const [restoreMatch, fields] = [keepLastMatch(), new PrivateFields()];
    this.#isCopying = true;
    try {
      this.#time.spendOn(() => {
        notes.stored ??= this.#store(notes);
        const copyOf = (frame: Parameters<typeof copyFrame>[0]): typeof frame => {
          if (frame.copied) return frame;
          const copier = memory.newCopier(MAX_FRAME_BYTES);
          const copy = copyFrame(frame, error, copier, fields);
          this.#count(notes, copier.bytes + OWN_BYTES / 2);
          return copy;
        };
        notes.copies.push(...notes.liveFrames(this.#internals.facts().application.root).map(copyOf));
        if (notes.running) notes.running.frames = notes.running.frames.map(copyOf);
      });
      while (this.#bytes > MAX_STORED_BYTES) this.#forget(this.#stored[0] as ErrorNotes);
    } finally {
      this.#isCopying = false;
      fields.close();
      restoreMatch();
    }
  }

  /** The first of a kind is always copied. A kind is the class of an error and the place of its first note. */
  #mayCopy({ error, origin, stored }: ErrorNotes): boolean {
    if (stored || !origin) return this.#time.left > -50;
    if (typeof error === 'string' && error.length > MAX_PRIMITIVE_LENGTH) return false;
    const [kinds, exception] = [this.#kinds.get(origin) ?? new Map<string, object>(), exceptionOf(error)];
    if (!kinds.has(exception) && kinds.size < 16) this.#kinds.set(origin, kinds.set(exception, {}));
    const kind = kinds.get(exception) ?? kinds;
    return this.#time.left > (this.#copies.has(kind) ? 0 : -150) && this.#copies.take(kind);
  }

  #store(notes: ErrorNotes): NonNullable<ErrorNotes['stored']> {
    const { error } = notes;
    if (isObjectLike(error) && !this.#ids.has(error)) this.#ids.set(error, {});
    const id = isObjectLike(error) ? this.#ids.get(error) : typeof error === 'string' ? detached(error) : error;
    const text = isError(error) ? leavingStacksUnread(() => textOf(error)) : undefined;
    this.#stored.push(notes);
    this.#bytes += OWN_BYTES;
    return { id, text, at: monotonicNow(), bytes: OWN_BYTES };
  }

  #count({ stored }: ErrorNotes, bytes: number): void {
    if (stored) stored.bytes += bytes;
    this.#bytes += bytes;
  }

  #forget(notes: ErrorNotes): void {
    if (this.#held.includes(notes)) this.#held = this.#held.filter((other) => other !== notes);
    if (!notes.stored) return;
    this.#stored.splice(this.#stored.indexOf(notes), 1);
    this.#bytes -= notes.stored.bytes;
    notes.stored = undefined;
  }

  readonly #afterTurn = (): void => {
    this.#isTurnAwaited = false;
    this.#turn++;
    for (const notes of this.#held.splice(0)) this.#release(notes);
  };

  readonly #expire = (): void => {
    const oldest = monotonicNow() - KEEP_MS;
    while ((this.#stored[0]?.stored?.at ?? Infinity) < oldest) this.#forget(this.#stored[0] as ErrorNotes);
    if (this.#stored.length + this.#held.length > 0) return;
    this.#stopTimer?.();
    this.#stopTimer = undefined;
  };
}
