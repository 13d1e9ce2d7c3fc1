import { exceptionOf } from '../../capture/exception.js';
import { sharedCallText } from '../../capture/failures/call-texts.js';
import type { Internals } from '../../capture/internals.js';
import { sentStatus } from '../../capture/requests/active-request.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import { weakReference } from '../../capture/requests/weak-reference.js';
import { monotonicNow } from '../../providers/clock.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import { errorMessage, errorName, isError, leavingStacksUnread } from '../../render/errors.js';
import { isObjectLike } from '../../render/reflect.js';
import { Allowance, Allowances } from '../locals/allowance.js';
import type { ErrorNotes } from '../locals/error-notes.js';
import type { NoteStore } from '../locals/note-store.js';
import type { NotePoint } from '../rewriting/plan.js';

const { executionAsyncId } = process.getBuiltinModule('node:async_hooks');

/** An error whose notes no longer hold it. The application may, or else it is lost unless there is a copy. */
interface Kept {
  weak: WeakRef<object> | undefined;
  request: unknown;
  at: number;
  /** The frames of the logging calls that have quoted it. */
  quotedBy: string[];
}

/** What is kept of the last error of a request that has no answer yet. */
interface LastError {
  weak: WeakRef<object> | undefined;
  origin: NotePoint | undefined;
  copy: unknown;
  secrets: FoundSecrets | undefined;
  bytes: number;
}

const MAX_RECENT = 200;
const RECENT_MS = 10_000;
const [FULL_COPY_BYTES, BRIEF_COPY_BYTES] = [16 * 1024, 2 * 1024];
/** A line may hold a shorter message by chance, so that counts only while its error has just been seen. */
const MIN_QUOTED_LENGTH = 8;
const [MAX_QUOTED_LENGTH, MAX_LINE_LENGTH] = [200, 16 * 1024];

/** The errors that have passed through the application's code lately. It keeps none of them alive. */
export class CaughtErrors {
  readonly #notes: NoteStore;
  readonly #flows: Internals['flows'];
  /** Oldest first. */
  readonly #recent: Kept[] = [];
  readonly #references = new Allowance(MAX_RECENT, 1);
  /** Most errors are harmless, so only a few from each place are copied, until one from there has explained a 5xx. */
  readonly #copies = new Allowances<unknown>(16, 1 / 100);
  readonly #failing = new WeakSet<object>();

  constructor(notes: NoteStore, flows: Internals['flows']) {
    [this.#notes, this.#flows] = [notes, flows];
  }

  /** As `NoteListener.onRelease`. */
  onRelease(notes: ErrorNotes): (() => void) | undefined {
    const { error, request, quotedBy = [] } = notes;
    const isLast =
      request !== undefined &&
      mayStillFail(request) &&
      !this.#notes.held.some((later) => later.request === request && isCandidate(later));
    const isRecent = isError(error) && this.#references.take();
    if (!(isLast || isRecent) || !isCandidate(notes)) return undefined;
    const weak = isObjectLike(error) ? weakReference(error) : undefined;
    if (isRecent && this.#recent.push({ weak, request, at: monotonicNow(), quotedBy }) > MAX_RECENT)
      this.#recent.shift();
    if (!isLast) return undefined;
    const last: LastError = { weak, origin: notes.origin, copy: undefined, secrets: undefined, bytes: 128 };
    request.lastError = last;
    const { origin } = last;
    const isFull = this.#copies.take(origin);
    const room = isFull ? FULL_COPY_BYTES : BRIEF_COPY_BYTES;
    return isFull || this.#failing.has(origin ?? this) ? this.#copy.bind(this, error, last, room) : undefined;
  }

  #copy(error: unknown, last: LastError, room: number): void {
    const copier = this.#flows.memory.newCopier(room);
    last.copy = leavingStacksUnread(() => copier.copy(error));
    last.secrets = copier.secrets;
    last.bytes += copier.bytes;
    this.#notes.passOn(error, last.copy);
  }

  /** The last error of a request that is being answered with a 5xx. Its `error` is undefined if it was not kept. */
  lastOf(served: TrackedRequest): { error: unknown; secrets?: FoundSecrets | undefined } | undefined {
    // A pool calls back in the flow of whatever made its connection, so there the running callback's error is taken.
    const current = this.#flows.current.served;
    const held = this.#notes.held.findLast(
      (notes) =>
        (notes.request === served || (notes.request === current && notes.asyncId === executionAsyncId())) &&
        isCandidate(notes),
    );
    const last = served.lastError as LastError | undefined;
    // Errors that were only given to a callback have no origin, and count as of one place.
    if (held ?? last) this.#failing.add((held ?? last)?.origin ?? this);
    served.lastError = undefined;
    return held ? { error: held.error } : last && { error: last.weak?.deref() ?? last.copy, secrets: last.secrets };
  }

  /** The latest error of this request, or of none, that one of the texts quotes and that this call has not yet. */
  quotedIn(texts: readonly string[], boundary: CallableFunction): object | undefined {
    const [request, oldest] = [this.#flows.current.served, monotonicNow() - RECENT_MS];
    const isQuoted = (error: unknown, minLength: number): error is object => {
      const message = isError(error) ? errorMessage(error) || errorName(error) : '';
      return message.length >= minLength && texts.some((text) => quotes(text, message));
    };
    let call: string | undefined;
    // Several errors can have one message, and a loop may then log each of them.
    const seen = new Set<object>();
    const takes = (error: object, quotedBy: string[]): boolean => {
      call ??= sharedCallText(boundary);
      const isNew = !seen.has(error) && !quotedBy.includes(call) && quotedBy.length < 8;
      seen.add(error);
      return isNew && quotedBy.push(call) > 0;
    };
    for (const notes of this.#notes.held.toReversed()) {
      notes.quotedBy ??= [];
      if (notes.request === request && isQuoted(notes.error, 1) && takes(notes.error, notes.quotedBy))
        return notes.error;
    }
    for (const { weak, quotedBy, ...kept } of this.#recent.toReversed()) {
      const error = kept.request === request && kept.at > oldest ? weak?.deref() : undefined;
      if (isQuoted(error, request ? 1 : MIN_QUOTED_LENGTH) && takes(error, quotedBy)) return error;
    }
    return undefined;
  }
}

/** Whether the text holds the message as whole words. Node.js prints traces and warnings through `console.error`. */
function quotes(text: string, message: string): boolean {
  if (text.startsWith('Trace: ') || text.startsWith('(node:')) return false;
  const quote = message.slice(0, MAX_QUOTED_LENGTH);
  const at = text.slice(0, MAX_LINE_LENGTH).lastIndexOf(quote);
  const isInWord = (index: number): boolean => isLetter(text[index - 1]) && isLetter(text[index]);
  return at >= 0 && !isInWord(at) && (quote !== message || !isInWord(at + quote.length));
}

function isLetter(character = ''): boolean {
  return character.toLowerCase() !== character.toUpperCase();
}

/** A gRPC call's status comes last, after its headers. */
function mayStillFail(served: TrackedRequest): boolean {
  const { stream = served.response } = served.response;
  return stream.sentHeaders ? stream.destroyed !== true : sentStatus(served) === undefined;
}

/** Code also throws numbers and symbols to leave a loop, and makes errors with no message only to read a stack. */
function isCandidate({ error, origin, wasThrown }: ErrorNotes): boolean {
  if (!isObjectLike(error)) return typeof error === 'string';
  return wasThrown || !origin || errorMessage(error) !== '' || exceptionOf(error) !== 'Error';
}
