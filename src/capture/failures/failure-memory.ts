import { attachments } from '../../render/attachments.js';
import { leavingStacksUnread } from '../../render/errors.js';
import { listingOnce } from '../../render/keys.js';
import type { Recorder } from '../recorder.js';
import { MAX_COPY_BYTES } from '../requests/copy-memory.js';
import { hashOfVariant } from '../variants/variant.js';
import type { Drafts } from './drafts.js';
import type { Failure } from './failure.js';
import { countsWithoutStatus } from './failure-state.js';
import type { PendingFailure } from './pending-failure.js';

// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');

/** The memory for the copies of pending failures that may get an incident. Any other gets a brief copy. */
const [MAX_BYTES, BRIEF_COPY_BYTES] = [1024 * 1024, 1024];
/** With more kinds of pending failures than this in one request, the variants of a key are no longer kept apart. */
const MAX_KINDS = 64;

/**
 * Bounds the memory of failures. Only the one that was reported last holds the application's values, and only until the
 * event loop turns. Most are decided by then. Any other keeps copies.
 */
export class FailureMemory {
  readonly #recorder: Recorder;
  readonly #drafts: Drafts;
  /** The pending failures of each request that others are merged into. */
  readonly #kinds = attachments<Map<string, PendingFailure>>();
  readonly #kindOf = new WeakMap<PendingFailure, string>();
  #holding: Failure | undefined;
  #isTurnAwaited = false;
  #bytes = 0;

  constructor(recorder: Recorder, drafts: Drafts) {
    this.#recorder = recorder;
    this.#drafts = drafts;
  }

  /** Called after each report. Outside a request the event loop may not turn for long, so nothing is held there. */
  afterReport(failure: Failure, isInRequest: boolean): void {
    const previous = isInRequest ? this.#holding : failure;
    this.#holding = isInRequest ? failure : this.#holding === failure ? undefined : this.#holding;
    if (previous && previous !== this.#holding) this.#release(previous);
    if (!isInRequest || this.#isTurnAwaited) return;
    this.#isTurnAwaited = true;
    setImmediate(this.#afterTurn);
  }

  /** Called when the failure is no longer pending. */
  afterDecision(failure: Failure, pending: PendingFailure): void {
    this.#bytes -= pending.bytes;
    if (failure.served) this.#kinds.get(failure.served)?.delete(this.#kindOf.get(pending) ?? '');
    if (failure !== this.#holding) this.#release(failure);
  }

  /** Adds the failure's count to an earlier one of its request that will have the same key and outcome, if there is one. */
  merge({ served }: Failure, pending: PendingFailure): boolean {
    if (!served || pending.handled?.isOneOfMany === false) return false;
    const kinds = this.#kinds.get(served) ?? new Map<string, PendingFailure>();
    this.#kinds.set(served, kinds);
    const { key, stage, isClientDisconnect, handled } = pending;
    const broad = [...key, stage, countsWithoutStatus(pending), isClientDisconnect, handled?.decide?.(500)].join('\n');
    const exact = this.#hasVariants ? `${broad}\n${hashOfVariant(pending.variant)}` : broad;
    const kind = kinds.has(exact) || kinds.size < MAX_KINDS ? exact : broad;
    const earlier = kinds.get(kind);
    if (earlier) {
      earlier.count += pending.count;
      this.#drafts.protect(earlier);
    } else {
      kinds.set(kind, pending);
      this.#kindOf.set(pending, kind);
    }
    return earlier !== undefined;
  }

  get #hasVariants(): boolean {
    return this.#recorder.configuration.facts.settings.variants > 0;
  }

  readonly #afterTurn = (): void => {
    const failure = this.#holding;
    [this.#holding, this.#isTurnAwaited] = [undefined, false];
    if (failure) this.#release(failure);
  };

  #release({ pending, errors, state }: Failure): void {
    const release = (): void => {
      if (pending) this.#copy(pending);
      for (const seen of errors) if (!pending || seen.isHeld) seen.release();
    };
    // Counting an error reads its stack anyway.
    this.#recorder.warnings.contain('Copying an error', () =>
      listingOnce(state === 'counted' ? release : () => leavingStacksUnread(release)),
    );
  }

  #copy(pending: PendingFailure): void {
    this.#drafts.protect(pending);
    // A line below the error level may wait for hours, so those leave half of the memory to the others.
    const hasRoom = this.#bytes < (pending.stage === 'mentioned' ? MAX_BYTES / 2 : MAX_BYTES);
    const room = hasRoom && this.#recorder.wants(pending, () => true) ? MAX_COPY_BYTES : BRIEF_COPY_BYTES;
    const before = pending.bytes;
    const { memory } = this.#recorder.flows;
    const searcher = room < MAX_COPY_BYTES ? memory.newCopier(MAX_COPY_BYTES) : undefined;
    pending.release(() => memory.newCopier(room), searcher, this.#hasVariants);
    this.#bytes += pending.bytes - before;
  }
}
