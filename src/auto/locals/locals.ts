import type { LiveFrame, LiveStack, LocalsSource } from '../../capture/incident/locals.js';
import { framesText } from '../../capture/stacks/parse.js';
import { failureText } from '../../capture/warnings.js';
import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { linkedErrors } from '../../render/causes.js';
import { errorMessage, isError } from '../../render/errors.js';
import { type Connection, isInspectorPortOpen } from '../inspector/connection.js';
import type { Host } from '../watcher.js';
import { after } from './allowance.js';
import { CallLocals } from './call-locals.js';
import { heapStatistics, holdHeapLimit } from './heap-limit.js';
import { liveFrames } from './live-frames.js';
import { NOTES, OBSTACLES } from './notes.js';
import { passedOver } from './passed-over.js';
import { Pauses } from './pauses.js';
import { Scripts } from './scripts.js';
import { type FrameSnapshot, isSameFunction, MAX_FRAMES } from './snapshot.js';
import { Snapshots } from './snapshots.js';

const REVIEW_MS = 500;

/** In the mode `next`, how long the debugger stays on for a key that does not occur again. */
const MAX_WAIT_MS = 10 * 60_000;

/** The locals of one thread: when the debugger is on, and what it has seen. */
export class Locals implements LocalsSource {
  readonly #host: Host;
  readonly #connection: Connection;
  readonly #scripts: Scripts;
  readonly #pauses: Pauses;
  readonly #snapshots = new Snapshots();
  readonly #callLocals = new CallLocals();
  readonly #heapLimit = heapStatistics().heap_size_limit;
  /** Until when each key is waited for. */
  readonly #waiting = new Map<string, number>();
  #obstacle: string | undefined;
  #wasHeapFull = false;
  #unsafePlace: string | undefined;
  /** When the latest occurrence asked. Its capture may have turned the debugger on since. */
  #wasWatchingAtLast = false;
  /** The running code turned the debugger on, and may be logging an error that was thrown before. */
  #isJustOn = false;
  #stuck: { frames: FrameSnapshot[] } | undefined;

  constructor(host: Host, connection: Connection) {
    this.#host = host;
    this.#connection = connection;
    this.#scripts = new Scripts(connection, () => host.internals.facts().application.root);
    const isCapturing = (): boolean => this.#stuck !== undefined || host.internals.isReadingStack();
    const overseer = { contained: this.#contained, review: this.#review, isCapturing };
    this.#pauses = new Pauses(connection, this.#scripts, this.#snapshots, overseer);
    this.#scripts.onUnsafePlace((place) => this.#avoid(place), this.#contained);
    host.watching('locals');
    this.#review();
    repeatEvery(REVIEW_MS, this.#contained(this.#review));
  }

  /** Whether a pause could give any. */
  get isUsable(): boolean {
    return this.#obstacle === undefined;
  }

  obtain(error: unknown, isAtCall: boolean): boolean {
    const snapshots = this.#snapshots;
    this.#wasWatchingAtLast = this.#pauses.isWatching;
    // While throws are passed over, the only error that fits may be an earlier occurrence.
    if (!this.#pauses.isHoldingBack)
      this.#contained(() => {
        snapshots.lendTo(error);
        this.#pauses.awaiters.lendTo(error);
      })();
    if (isAtCall && !this.#stuck && this.#pauses.isWatching) this.#contained(() => this.#takeAtCall(error))();
    if (this.#hasThrow(error) || this.#hasAwaiters(error)) return true;
    const snapshot = snapshots.get(error);
    return snapshot !== undefined && !snapshot.isStandIn;
  }

  setWaiting(id: string, isWaiting: boolean): void {
    if (!isWaiting) {
      // The incident is yet to be built, and needs the debugger for the scripts' text.
      if (this.#waiting.delete(id)) after(0, this.#contained(this.#review));
    } else {
      this.#waiting.set(id, monotonicNow() + MAX_WAIT_MS);
      if (this.#pauses.isWatching) return;
      this.#contained(this.#review)();
      this.#isJustOn = true;
      after(0, () => (this.#isJustOn = false));
    }
  }

  stackOf(thrown: unknown): LiveStack | undefined {
    const { at = 'throw', frames = [], logger } = this.#snapshots.get(thrown) ?? {};
    const running = at === 'throw' ? frames : [];
    const awaiting = [...this.#pauses.awaiters.of(thrown), ...(logger ?? [])]
      .filter(
        (frame, index, all) => ![...running, ...all.slice(0, index)].some((other) => isSameFunction(frame, other)),
      )
      .slice(0, MAX_FRAMES - running.length);
    if (frames.length + awaiting.length === 0) return undefined;
    const live = (some: FrameSnapshot[]): LiveFrame[] => liveFrames(some, this.#scripts, this.#connection);
    return { at, frames: live(frames), awaiting: live(awaiting) };
  }

  explain(error: unknown): string | undefined {
    if (this.#hasThrow(error) || this.#hasAwaiters(error)) return undefined;
    const snapshot = this.#snapshots.get(error);
    if (snapshot) return snapshot.isStandIn ? NOTES.standIn : undefined;
    if (this.#obstacle) return NOTES.aside(this.#obstacle);
    if (isError(error) && errorMessage(error)?.startsWith('Maximum call stack size')) return NOTES.overflow;
    if (!this.#wasWatchingAtLast) return NOTES.off;
    return this.#pauses.isHoldingBack ? NOTES.missed : NOTES.unseen;
  }

  /**
   * For a stall: keeps the frames of the pause that the worker is about to cause. Until `release`, no pause may be
   * caused from this thread, since one inside the worker's call would never end.
   */
  holdForStall(): void {
    const stuck: { frames: FrameSnapshot[] } = { frames: [] };
    this.#stuck = stuck;
    if (this.#obstacle) return;
    this.#pauses.unmuteAll();
    this.#pauses.expect((frames) => {
      stuck.frames = frames;
    });
  }

  /** Makes those frames the locals of `error`. */
  giveStall(error: object): void {
    this.#stuck ??= { frames: [] };
    const { frames } = this.#stuck;
    if (frames.length > 0) this.#snapshots.set(error, { at: 'throw', site: 'stall', frames });
  }

  release(): void {
    this.#stuck = undefined;
    this.#pauses.expect();
    this.#contained(this.#review)();
  }

  #hasThrow(error: unknown): boolean {
    return [error, ...linkedErrors(error)].some((link) => this.#snapshots.get(link)?.at === 'throw');
  }

  #hasAwaiters(error: unknown): boolean {
    return [error, ...linkedErrors(error)].some((link) => this.#pauses.awaiters.of(link).length > 0);
  }

  #takeAtCall(error: unknown): void {
    const { sites } = this.#host.internals.facts();
    const take = (): FrameSnapshot[] => this.#callLocals.take(error, this.#pauses, sites);
    const known = this.#snapshots.get(error);
    // Any frames before the last are the application's own helpers for logging.
    if (known?.at === 'throw' && isError(error) && framesText(error).includes(' at async '))
      known.logger ??= take().slice(-1);
    if (known || this.#hasThrow(error)) return;
    const frames = take();
    const isStandIn = (this.#pauses.isHoldingBack || this.#isJustOn) && sites.ofError(error) !== undefined;
    if (frames.length > 0) this.#snapshots.set(error, { at: 'call', site: '', frames, isStandIn });
  }

  /** Turns the debugger on or off, as things stand now. */
  readonly #review = (): void => {
    if (this.#stuck) return;
    const { settings, application } = this.#host.internals.facts();
    const isLimitLifted = !this.#wasHeapFull && heapStatistics().heap_size_limit > this.#heapLimit;
    this.#wasHeapFull ||= isLimitLifted;
    this.#meet(this.#findObstacle());
    for (const [id, until] of this.#waiting) if (until < monotonicNow()) this.#waiting.delete(id);
    const isWanted = !this.#obstacle && (settings.locals === 'first' || this.#waiting.size > 0);
    const wasWatching = this.#pauses.isWatching;
    if (isWanted) this.#pauses.watchThrows(() => passedOver(this.#scripts.ownFolder, application.root));
    else this.#pauses.turnOff();
    if (isWanted) this.#host.internals.rehearse();
    if (isLimitLifted && wasWatching) holdHeapLimit(this.#heapLimit);
    this.#snapshots.age();
    this.#pauses.awaiters.age();
    this.#scripts.dropCode();
  };

  #findObstacle(): string | undefined {
    if (this.#unsafePlace) return OBSTACLES.unsafe(this.#unsafePlace);
    if (this.#wasHeapFull) return OBSTACLES.heap;
    return isInspectorPortOpen() ? OBSTACLES.debugger : undefined;
  }

  /** The debugger cannot be turned off while it tells of a script. */
  #avoid(place: string): void {
    this.#connection.refusePauses();
    this.#unsafePlace ??= place;
    this.#meet(this.#findObstacle());
    after(0, this.#contained(this.#review));
  }

  #meet(obstacle: string | undefined): void {
    if (obstacle === this.#obstacle) return;
    this.#obstacle = obstacle;
    if (obstacle) this.#host.notWatching('locals', obstacle);
    else this.#host.watching('locals');
  }

  readonly #contained = (work: () => void) => (): void => {
    try {
      work();
    } catch (failure) {
      // Near the end of the stack there is no room to warn, and nothing is wrong.
      if (!(failure instanceof RangeError))
        this.#host.internals.warn('locals', `Taking local variables failed: ${failureText(failure)}`);
    }
  };
}
