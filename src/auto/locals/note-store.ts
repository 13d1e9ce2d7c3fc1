import { types } from 'node:util';
import { areCopies } from '../../capture/failures/same-failure.js';
import { textOf } from '../../capture/failures/seen-error.js';
import type { Internals } from '../../capture/internals.js';
import { isUnanswered } from '../../capture/requests/active-request.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import { requireStackRoom } from '../../capture/stack-room.js';
import { monotonicNow } from '../../providers/clock.js';
import { isError } from '../../render/errors.js';
import { keepLastMatch } from '../../render/last-match.js';
import { isObjectLike, isReadable, ownProperty } from '../../render/reflect.js';
import type { FoundPoint, RewrittenScripts } from '../rewriting/scripts.js';
import { ErrorFacts } from './error-facts.js';
import { ErrorNotes, type Note } from './error-notes.js';
import { NoteCopies } from './note-copies.js';
import { tightHeapCheck } from './tight-heap.js';

// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');
const { executionAsyncId } = process.getBuiltinModule('node:async_hooks');

/** An error and its causes. */
const MAX_HELD = 4;
/**
 * A function with a parameter such as `err` may be hot, and a call such as `meanSquaredError` makes no error. After this
 * many such notes, their point is passed over until the event loop turns.
 */
const MAX_IDLE_NOTES = 100;

export interface NoteListener {
  /** An error has left a function. Returns work that needs more than a moment, if there is any. */
  onExit(notes: ErrorNotes, note: Note, request: TrackedRequest | undefined): (() => void) | undefined;
  /** The notes are about to let go of their error. Returns the same. */
  onRelease(notes: ErrorNotes): (() => void) | undefined;
}

/**
 * Takes the notes of rewritten code. Only the latest error's hold the application's values, and only until the event loop
 * turns, by when most failures have been captured. Then they are copied or dropped.
 */
export class NoteStore {
  /** Nothing is copied or captured from inside a note before this time. */
  resumeAt = 0;
  readonly facts: ErrorFacts;
  readonly isHeapTight: (now: number) => boolean = tightHeapCheck();
  readonly #scripts: RewrittenScripts;
  readonly #internals: Internals;
  readonly #copies: NoteCopies;
  readonly #held: ErrorNotes[] = [];
  readonly #idleNotes = new Map<number, number>();
  #listener: NoteListener | undefined;
  #turn = 0;
  #isTurnAwaited = false;
  #isWorking = false;

  constructor(scripts: RewrittenScripts, internals: Internals) {
    [this.#scripts, this.#internals, this.#copies] = [scripts, internals, new NoteCopies(internals)];
    this.facts = new ErrorFacts(() => internals.facts().settings.redaction.names);
  }

  /** The function that rewritten code calls. */
  readonly note = (error: unknown, id: number, ...values: unknown[]): unknown => {
    try {
      if (!this.#isWorking && this.#idleNotes.get(id) !== MAX_IDLE_NOTES) this.#add(error, id, values);
    } catch {
      // A stack overflow. The error goes on without this note.
    }
    return error;
  };

  listen(listener: NoteListener): void {
    this.#listener = listener;
  }

  /** Passes over no note point any longer, since an error has turned out to be a failure. */
  heedAll(): void {
    if (this.#idleNotes.size > 0) this.#idleNotes.clear();
  }

  /** The notes that hold their errors, oldest first. */
  get held(): readonly ErrorNotes[] {
    return this.#held;
  }

  /** The notes of the error's latest throw, in this request if it has been thrown in several. */
  of(error: unknown): ErrorNotes | undefined {
    const all = this.#allOf(error);
    const request = this.#internals.flows.current.served;
    const own = all.findLast((notes) => notes.request === request);
    return this.#unlessAmbiguous(own ?? (all.length === 1 && (!request || !all[0]?.request) ? all[0] : undefined));
  }

  /** Lets a copy that ffdc has made of an error stand for it. */
  passOn(error: unknown, copy: unknown): void {
    if (!isObjectLike(error) || !isObjectLike(copy)) return;
    this.#internals.sightings.shareId(error, copy);
    this.facts.passOn(error, copy);
    this.#copies.passOn(error, copy);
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
    const originals = [...new Set([...this.#copies.all, ...this.#held])].filter(({ error, stored, request: own }) => {
      const other = request && own && own !== request ? undefined : (stored?.text ?? (isError(error) && textOf(error)));
      return other && other.message === text.message && areCopies(other, text);
    });
    return originals.length === 1 ? this.#unlessAmbiguous(originals[0]) : undefined;
  }

  /** Adds the frames that are running as an error is logged. */
  addRunning(error: unknown, known: ErrorNotes | undefined, running: ErrorNotes['running']): void {
    const notes = known ?? new ErrorNotes(error, isError(error), this.#internals.flows.current.served);
    this.#hold(known?.error ?? error, notes);
    notes.running = running;
    this.#releaseIfTight(notes);
  }

  /** Holds an error's notes until another error is noted or the event loop turns. */
  #hold(error: unknown, notes: ErrorNotes): void {
    const held = this.#held;
    const last = held.at(-1);
    if (last === notes) return;
    const isWrapper = last !== undefined && isReadable(error) && ownProperty(error, 'cause') === last.error;
    this.#remove(notes);
    notes.error = error;
    notes.heldAt = monotonicNow();
    held.push(notes);
    while (held.length > (isWrapper ? MAX_HELD : 1)) this.#release(held.shift() as ErrorNotes);
    this.#awaitTurn();
  }

  #awaitTurn(): void {
    if (!this.#isTurnAwaited) setImmediate(this.#afterTurn).unref();
    this.#isTurnAwaited = true;
  }

  #add(error: unknown, id: number, values: unknown[]): void {
    const last = this.#held.at(-1);
    const isLast = last !== undefined && last.error === error;
    // React throws promises, to wait for them.
    if (!isLast && types.isPromise(error)) return;
    const found = this.#scripts.find(id);
    if (!found) return;
    const { script, point, index } = found;
    const isAnError = isLast ? last.isError : isError(error);
    if (point.kind === 'given' || (point.kind === 'new' && !isAnError)) {
      this.#idleNotes.set(id, (this.#idleNotes.get(id) ?? 0) + 1);
      this.#awaitTurn();
      if (!isAnError) return;
    }
    const request = this.#internals.flows.current.served;
    const known = isLast && isOf(request, last) ? last : this.#allOf(error).findLast((notes) => isOf(request, notes));
    // A call such as `toError(error)` may give back what it was given.
    if (point.kind === 'new' && known?.wasThrown) return;
    const isEnded = known !== undefined && point.kind !== 'given' && known.isEndedBy(found, this.#turn);
    if (isEnded) {
      this.#remove(known);
      this.#copies.delete(known);
    }
    const notes = known && !isEnded ? known : new ErrorNotes(error, isAnError, request);
    this.#hold(error, notes);
    // The first request that an error reaches from outside takes its notes, so that no other adds to them.
    notes.request ??= request;
    notes.isBeforeAnswer ||= request !== undefined && isUnanswered(request);
    notes.quotedBy = undefined;
    if (point.kind === 'given') {
      if (!notes.wasThrown) notes.asyncId = executionAsyncId();
      return void this.#releaseIfTight(notes);
    }
    if (isAnError && !notes.wasThrown && point.kind !== 'new') this.facts.notePlace(error as object, found);
    if (isAnError) this.#work(this.facts.noteSecrets(error as object, found, values));
    notes.isThrownAgain ||= isEnded && known.wasThrown;
    notes.add({ script, point, index, values });
    notes.turn = this.#turn;
    notes.asyncId = executionAsyncId();
    if (!notes.isComplete) return;
    if (notes.exit) this.#work(this.#listener?.onExit(notes, notes.exit, request));
    this.#releaseIfTight(notes);
  }

  #releaseIfTight({ heldAt }: ErrorNotes): void {
    if (this.isHeapTight(heldAt)) this.#releaseAll();
  }

  #releaseAll(): void {
    while (this.#held.length > 0) this.#release(this.#held.shift() as ErrorNotes);
  }

  #remove(notes: ErrorNotes): void {
    const at = this.#held.indexOf(notes);
    if (at === this.#held.length - 1) this.#held.pop();
    else if (at >= 0) this.#held.splice(at, 1);
  }

  #allOf(error: unknown): ErrorNotes[] {
    const id = this.#copies.idOf(error);
    const held = this.#held.filter((notes) => Object.is(notes.error, error));
    if (id === undefined) return held;
    return [...this.#copies.all.filter((notes) => notes.stored?.id === id && !held.includes(notes)), ...held];
  }

  /** Outside a request, nothing tells which of its throws an error is logged for in a later turn. */
  #unlessAmbiguous(notes: ErrorNotes | undefined): ErrorNotes | undefined {
    return notes?.isThrownAgain && !notes.request && notes.turn !== this.#turn ? undefined : notes;
  }

  #release(notes: ErrorNotes): void {
    try {
      if (this.#copies.admits(notes)) this.#work(() => this.#copies.add(notes));
      this.#work(this.#listener?.onRelease(notes));
    } catch {
      // A stack overflow.
    }
    notes.dropValues();
  }

  /** Runs work that may call formatters and regular expressions, in the middle of the application's code. */
  #work(work: (() => void) | undefined): void {
    if (!work || monotonicNow() < this.resumeAt) return;
    requireStackRoom(128);
    const [restoreMatch, wasWorking] = [keepLastMatch(), this.#isWorking];
    this.#isWorking = true;
    try {
      work();
    } finally {
      this.#isWorking = wasWorking;
      restoreMatch();
    }
  }

  readonly #afterTurn = (): void => {
    this.#isTurnAwaited = false;
    this.#turn++;
    this.heedAll();
    this.#releaseAll();
  };
}

function isOf(request: TrackedRequest | undefined, notes: ErrorNotes): boolean {
  return !request || !notes.request || notes.request === request;
}
