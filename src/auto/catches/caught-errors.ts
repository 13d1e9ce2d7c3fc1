import { exceptionOf } from '../../capture/exception.js';
import { sharedCallText } from '../../capture/failures/call-texts.js';
import type { Internals } from '../../capture/internals.js';
import { isUnanswered } from '../../capture/requests/active-request.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import { weakReference } from '../../capture/requests/weak-reference.js';
import { monotonicNow } from '../../providers/clock.js';
import { detached } from '../../record/text.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import { errorMessage, errorName, isError, leavingStacksUnread } from '../../render/errors.js';
import { isObjectLike } from '../../render/reflect.js';
import { Allowance, Allowances } from '../locals/allowance.js';
import type { ErrorNotes } from '../locals/error-notes.js';
import type { NoteStore } from '../locals/note-store.js';

const { executionAsyncId } = process.getBuiltinModule('node:async_hooks');

/** An error that is to be reported. It is undefined if it was not kept. */
export interface Found {
  error: unknown;
  /** Those that the copy has lost. */
  secrets?: FoundSecrets | undefined;
}

/** An error whose notes no longer hold it. It is lost unless the application does, or there is a copy. */
interface Kept {
  weak: WeakRef<object> | undefined;
  copy: unknown;
  secrets: FoundSecrets | undefined;
  bytes: number;
  /** Its first note point, which tells one kind of error from another. */
  origin: object;
  request: TrackedRequest | undefined;
  at: number;
  quote: string;
  /** The frames of the logging calls that have quoted it. */
  quotedBy: string[];
}

const [MAX_RECENT, RECENT_MS] = [200, 10_000];
/** Of the recent errors, only the last few keep a copy. */
const MAX_RECENT_COPIES = 32;
const [OWN_BYTES, FULL_COPY_BYTES, BRIEF_COPY_BYTES] = [512, 16 * 1024, 2 * 1024];
/** Outside a request a line may hold a shorter message by chance, so that counts only while its error is the latest. */
const MIN_QUOTED_LENGTH = 8;
const [MAX_QUOTED_LENGTH, MAX_LINE_LENGTH] = [200, 16 * 1024];
/** The origin of errors that were only given to a callback. */
const GIVEN = {};

/** The errors that have passed through the application's code lately. It keeps none of them alive. */
export class CaughtErrors {
  readonly #notes: NoteStore;
  readonly #flows: Internals['flows'];
  /** Oldest first. */
  readonly #recent: Kept[] = [];
  /** Most errors are harmless, so only some are kept and a few from each place copied, until one from there has counted. */
  readonly #kept = new Allowance(MAX_RECENT, 1);
  readonly #copies = new Allowances<object>(16, 1 / 100);
  /** More of those for which there can be no WeakRef get a brief copy. */
  readonly #onlyCopies = new Allowance(500, 1 / 10);
  readonly #failing = new WeakSet<object>();

  constructor(notes: NoteStore, flows: Internals['flows']) {
    [this.#notes, this.#flows] = [notes, flows];
  }

  /** As `NoteListener.onRelease`. */
  onRelease(notes: ErrorNotes): (() => void) | undefined {
    const { error, request, quotedBy = [] } = notes;
    const origin: object = notes.origin ?? GIVEN;
    const isLast = request !== undefined && this.#mayBeLast(notes, request);
    const isRecent = notes.isError && (this.#failing.has(origin) || this.#kept.take());
    if (!(isLast || isRecent) || !isCandidate(notes)) return undefined;
    const [at, quote] = [monotonicNow(), detached(quoteOf(error))];
    // V8 keeps a new WeakRef's target until the event loop turns, and an error holds the `this` of each of its frames.
    const weak = isObjectLike(error) && !this.#notes.isHeapTight(at) ? weakReference(error) : undefined;
    const kept: Kept = {
      weak,
      copy: undefined,
      secrets: undefined,
      bytes: OWN_BYTES,
      origin,
      request,
      at,
      quote,
      quotedBy,
    };
    if (isLast) request.lastError = kept;
    const recent = isRecent ? { ...kept } : undefined;
    if (recent) this.#addRecent(recent);
    if (weak && !isLast) return undefined;
    const isFull = this.#copies.take(origin);
    if (!isFull && !this.#failing.has(origin) && (weak || !this.#onlyCopies.take())) return undefined;
    return () => {
      const copier = this.#flows.memory.newCopier(isFull ? FULL_COPY_BYTES : BRIEF_COPY_BYTES);
      const copy = leavingStacksUnread(() => copier.copy(error));
      this.#notes.passOn(error, copy);
      for (const one of [kept, recent])
        Object.assign(one ?? {}, { copy, secrets: copier.secrets, bytes: OWN_BYTES + copier.bytes });
    };
  }

  /** The last error of a request that is being answered with a 5xx. */
  lastOf(served: TrackedRequest): Found | undefined {
    const current = this.#flows.current.served;
    // A pool calls back in the flow of whatever made its connection, so there the running callback's error is taken.
    const isOfCallback = ({ request, asyncId, wasThrown }: ErrorNotes): boolean =>
      request === current && asyncId === executionAsyncId() && !(wasThrown && current && isUnanswered(current));
    const held = this.#notes.held.findLast(
      (notes) => (notes.request === served ? notes.isBeforeAnswer : isOfCallback(notes)) && isCandidate(notes),
    );
    const last = served.lastError as Kept | undefined;
    served.lastError = undefined;
    return held ? this.#takeHeld(held) : last && this.#takeKept(last);
  }

  /** The latest error of this request, or of none, that one of the texts quotes and that this call has not yet. */
  quotedIn(texts: readonly string[], boundary: CallableFunction): Found | undefined {
    const [request, oldest] = [this.#flows.current.served, monotonicNow() - RECENT_MS];
    let call: string | undefined;
    // Several errors can have one message, and a loop may then log each of them.
    const isNewlyQuoted = (quote: string, quotedBy: string[]): boolean => {
      if (quote === '' || !texts.some((text) => quotes(text, quote))) return false;
      call ??= sharedCallText(boundary);
      return !quotedBy.includes(call) && quotedBy.length < 8 && quotedBy.push(call) > 0;
    };
    /** An error is kept anew each time that its notes let go of it, and only the latest of those counts. */
    const seen = new Set<unknown>();
    for (const notes of this.#notes.held.toReversed()) {
      notes.quotedBy ??= [];
      if (notes.request === request && isNewlyQuoted(quoteOf(notes.error), notes.quotedBy))
        return this.#takeHeld(notes);
      seen.add(notes.error);
    }
    for (const kept of this.#recent.toReversed()) {
      const { quote, quotedBy, weak } = kept;
      const isLongEnough = request || quote.length >= MIN_QUOTED_LENGTH || (!weak && kept === this.#recent.at(-1));
      if (kept.request !== request || kept.at < oldest || !isLongEnough) continue;
      const error = texts.some((text) => quotes(text, quote)) ? (weak?.deref() ?? kept) : undefined;
      if (error && !seen.has(error) && isNewlyQuoted(quote, quotedBy)) return this.#takeKept(kept);
      seen.add(error);
    }
    return undefined;
  }

  /** Over HTTP/2 the answer is looked at only when the stream closes. */
  #mayBeLast(notes: ErrorNotes, request: TrackedRequest): boolean {
    const { stream = request.response } = request.response;
    const isAwaited = stream.sentHeaders ? stream.destroyed !== true : isUnanswered(request);
    const isLater = (later: ErrorNotes): boolean =>
      later.request === request && later.isBeforeAnswer && isCandidate(later);
    return notes.isBeforeAnswer && isAwaited && !this.#notes.held.some(isLater);
  }

  #addRecent(kept: Kept): void {
    if (this.#recent.push(kept) > MAX_RECENT) this.#recent.shift();
    const older = this.#recent.at(-MAX_RECENT_COPIES - 1);
    if (older) older.copy = older.secrets = undefined;
  }

  #takeHeld({ error, origin }: ErrorNotes): Found {
    this.#failing.add(origin ?? GIVEN);
    this.#notes.heedAll();
    return { error };
  }

  #takeKept({ weak, copy, secrets, origin }: Kept): Found {
    this.#failing.add(origin);
    this.#notes.heedAll();
    const error = weak?.deref();
    return error ? { error } : { error: copy, secrets };
  }
}

/** What a line must hold to quote the error. */
function quoteOf(error: unknown): string {
  return isError(error) ? (errorMessage(error) || errorName(error)).slice(0, MAX_QUOTED_LENGTH) : '';
}

/** Whether the text holds the quote as whole words. Node.js prints traces and warnings through `console.error`. */
function quotes(text: string, quote: string): boolean {
  if (text.startsWith('Trace: ') || text.startsWith('(node:')) return false;
  const at = text.slice(0, MAX_LINE_LENGTH).lastIndexOf(quote);
  const isInWord = (index: number): boolean => isLetter(text[index - 1]) && isLetter(text[index]);
  return at >= 0 && !isInWord(at) && (quote.length === MAX_QUOTED_LENGTH || !isInWord(at + quote.length));
}

function isLetter(character = ''): boolean {
  return character.toLowerCase() !== character.toUpperCase();
}

/** Code also throws numbers and symbols to leave a loop, and makes errors with no message only to read a stack. */
function isCandidate({ error, origin, wasThrown }: ErrorNotes): boolean {
  if (!isObjectLike(error)) return typeof error === 'string';
  return wasThrown || !origin || errorMessage(error) !== '' || exceptionOf(error) !== 'Error';
}
