import { inspectorObstacle } from '../../integrations/inspector/connection.js';
import { repeatEvery } from '../../providers/clock.js';
import { activeLocals } from '../locals/watcher.js';
import type { Host, Watcher } from '../watcher.js';
import { addJob } from '../worker/thread.js';
import { beatPeriod, type LoopJob, STUCK_THREAD, type StuckThread } from './protocol.js';
import { stuckThread } from './stuck-thread.js';

/** Raises a counter from a timer on the main thread, so that the worker notices when the event loop is blocked. */
export const stallsWatcher: Watcher = {
  name: 'stalls',
  start(host) {
    if (process.getBuiltinModule('node:worker_threads').isMainThread) new Heartbeat(host).start();
  },
};

class Heartbeat {
  readonly #host: Host;
  readonly #beats = new Int32Array(new SharedArrayBuffer(4));
  readonly #thread: StuckThread;
  #sent: string | undefined;
  #hasJob = false;
  #stopBeating: (() => void) | undefined;

  constructor(host: Host) {
    this.#host = host;
    this.#thread = stuckThread(host, this.#beats);
  }

  start(): void {
    Object.defineProperty(globalThis, Symbol.for(STUCK_THREAD), { value: this.#thread });
    this.#beat();
  }

  readonly #beat = (): void => {
    Atomics.add(this.#beats, 0, 1);
    // The debugger must not stay on if the worker has failed in the middle of a capture.
    this.#thread.release();
    this.#host.internals.contain('Watching for stalls', this.#keepJobCurrent);
  };

  readonly #keepJobCurrent = (): void => {
    const { internals } = this.#host;
    const facts = internals.facts();
    const { stallMs } = facts.settings;
    const [obstacle, place] = [inspectorObstacle(), internals.processPlace()];
    const state = `${stallMs} ${obstacle} ${place?.folder}`;
    if (state === this.#sent) return;
    this.#sent = state;
    this.#stopBeating?.();
    this.#stopBeating = repeatEvery(beatPeriod(stallMs), this.#beat);
    if (obstacle) this.#host.notWatching('stalls', obstacle);
    else this.#host.watching('stalls');
    if (obstacle && !this.#hasJob) return;
    this.#hasJob = true;
    const job: LoopJob = {
      beats: this.#beats,
      stallMs: obstacle ? undefined : stallMs,
      hasLocals: activeLocals !== undefined,
      place,
      process: facts.processInfo(),
    };
    addJob('stalls', job, (reason) => this.#host.notWatching('stalls', reason));
  };
}
