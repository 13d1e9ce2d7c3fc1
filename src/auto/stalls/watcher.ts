import { repeatEvery } from '../../providers/clock.js';
import { isInspectorPortOpen } from '../inspector/connection.js';
import { OBSTACLES } from '../locals/notes.js';
import { activeLocals } from '../locals/watcher.js';
import type { Host, Watcher } from '../watcher.js';
import { addJob } from '../worker/thread.js';
import { beatPeriod, type LoopJob, STUCK_THREAD } from './protocol.js';
import { stuckThread } from './stuck-thread.js';

/** Raises a counter from a timer on the main thread, so that the worker notices when the event loop is blocked. */
export const stallsWatcher: Watcher = {
  name: 'stalls',
  start(host) {
    if (!process.getBuiltinModule('node:worker_threads').isMainThread) return;
    if (isInspectorAvailable()) new Heartbeat(host).start();
    else host.notWatching('stalls', OBSTACLES.denied);
  },
};

class Heartbeat {
  readonly #host: Host;
  readonly #beats = new Int32Array(new SharedArrayBuffer(4));
  #sent: string | undefined;
  #stopBeating: (() => void) | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  start(): void {
    Object.defineProperty(globalThis, Symbol.for(STUCK_THREAD), { value: stuckThread(this.#host, this.#beats) });
    this.#beat();
  }

  readonly #beat = (): void => {
    Atomics.add(this.#beats, 0, 1);
    this.#host.internals.contain('Watching for stalls', this.#keepJobCurrent);
  };

  readonly #keepJobCurrent = (): void => {
    const { internals } = this.#host;
    const facts = internals.facts();
    const { stallMs } = facts.settings;
    const [isDebugged, place] = [isInspectorPortOpen(), internals.processPlace()];
    const hasLocals = activeLocals?.isUsable === true;
    const state = `${stallMs} ${isDebugged} ${hasLocals} ${place?.folder}`;
    if (state === this.#sent) return;
    this.#sent = state;
    this.#stopBeating?.();
    this.#stopBeating = repeatEvery(beatPeriod(stallMs), this.#beat);
    if (isDebugged) this.#host.notWatching('stalls', OBSTACLES.debugger);
    else this.#host.watching('stalls');
    const job: LoopJob = {
      beats: this.#beats,
      stallMs: isDebugged ? undefined : stallMs,
      hasLocals,
      place,
      process: facts.processInfo(),
    };
    addJob('stalls', job, (reason) => this.#host.notWatching('stalls', reason));
  };
}

function isInspectorAvailable(): boolean {
  return process.features.inspector && process.permission?.has('inspector') !== false;
}
