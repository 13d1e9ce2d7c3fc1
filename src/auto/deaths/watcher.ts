import type { ChildProcess } from 'node:child_process';
import { isFatalSignal } from '../../processes/death.js';
import { HEARTBEAT } from '../../processes/liveness.js';
import { repeatEvery } from '../../providers/clock.js';
import { type ProcessPlace, RUN_VARIABLE } from '../../providers/processes/place.js';
import { type Ending, signalOf, storeDeadProcessIncidents, storeIn } from '../../providers/processes/settle.js';
import { FORMAT_VERSION } from '../../record/format.js';
import { randomId } from '../../record/key.js';
import { parseWatcherNames } from '../../record/watcher-names.js';
import type { Host, Watcher } from '../watcher.js';
import { addJob } from '../worker/thread.js';
import { heapLimit, measureMemory, memoryLimit, startSampling } from './heap.js';
import type { MemoryJob } from './job.js';
import { VitalsFile } from './vitals-file.js';

const BEAT = 1000;
const NO_PLACE = 'needs a directory store, or ffdc run';

/** Leaves the process's vitals on disk, so that its parent, its successor or a reader can tell how it died. */
export const deathsWatcher: Watcher = {
  name: 'deaths',
  start(host) {
    if (process.getBuiltinModule('node:worker_threads').isMainThread) new DeathWatch(host).start();
  },
};

class DeathWatch {
  readonly #host: Host;
  readonly #file = new VitalsFile();
  readonly #limits = { heapLimit: heapLimit(), memoryLimit: memoryLimit() };
  readonly #run = process.env[RUN_VARIABLE] || undefined;
  #place: ProcessPlace | undefined;
  #hasJob = false;
  #beats = 0;
  #relays: string | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  start(): void {
    this.#host.leaving('deaths', NO_PLACE);
    process.on('exit', () => this.#file.close());
    process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', (message) => {
      const child = (message as { process: ChildProcess }).process;
      child.once('exit', (status, signal) => this.#quietly(() => this.#childEnded(child, signalOf(status, signal))));
    });
    const beat = (): void => this.#quietly(() => this.#beat());
    repeatEvery(BEAT, beat);
    beat();
  }

  #beat(): void {
    const place = this.#host.internals.processPlace();
    const hasMoved = place?.folder !== this.#place?.folder;
    if (hasMoved) this.#moveTo(place);
    if (!place) return;
    const [before, memory] = [this.#file.measured, measureMemory()];
    this.#file.measured = memory;
    // A process in another container is known to have ended only when it has long been silent, so the look is repeated.
    const isRound = hasMoved || ++this.#beats % (HEARTBEAT / 2 / BEAT) === 0;
    const hasChanged = Math.abs(memory.heapUsed - before.heapUsed) + Math.abs(memory.rss - before.rss) > 2 ** 18;
    if (isRound || hasChanged || this.#relays) this.#file.writeMemory(memory);
    this.#relays = undefined;
    if (!this.#hasJob) this.#startJob();
    if (isRound) this.#settle();
  }

  #moveTo(place: ProcessPlace | undefined): void {
    this.#place = place;
    this.#file.close();
    if (!place) {
      this.#host.leaving('deaths', NO_PLACE);
      return;
    }
    this.#file.open(place, {
      ffdc: FORMAT_VERSION,
      kind: 'vitals',
      // A death adds one occurrence to those that this process has counted itself.
      writer: { ...place.writer, id: randomId() },
      process: this.#host.internals.facts().processInfo(),
      started: new Date(Date.now() - 1000 * process.uptime()).toISOString(),
      ppid: process.ppid,
      run: this.#run,
      hasLocals: !parseWatcherNames(process.env.FFDC_WITHOUT ?? '').names.includes('locals'),
      ...this.#limits,
    });
    this.#host.watching('deaths');
  }

  #startJob(): void {
    this.#hasJob = true;
    const limit = Math.min(this.#limits.heapLimit, this.#limits.memoryLimit);
    const leave = (reason: string): void => this.#host.leaving('deaths: heap sampling', reason);
    const obstacle = startSampling(limit);
    if (obstacle) leave(obstacle);
    const { root } = this.#host.internals.facts().application;
    addJob('deaths', { shared: this.#file.shared, limit, root, isSampling: !obstacle } satisfies MemoryJob, leave);
  }

  /** A cluster's primary, say, is the parent that learns its workers' signals. */
  #childEnded({ pid }: ChildProcess, signal: string | undefined): void {
    if (signal === undefined) return;
    const incidents = this.#settle({
      signal,
      pick: (ended) => ended.find(({ writer }) => writer.pid === pid) ?? ended.find(({ ppid }) => ppid === pid),
    });
    if (incidents === 0 || !isFatalSignal(signal)) return;
    this.#relays = signal;
    this.#file.writeMemory({ ...this.#file.measured, relays: signal });
  }

  #settle(ending?: Ending): number {
    const { folder, store, options } = this.#place ?? {};
    return folder && store && options ? storeDeadProcessIncidents(folder, storeIn(store, options), ending) : 0;
  }

  /** A store that cannot be written is warned of when there is something to write. */
  #quietly(work: () => void): void {
    try {
      work();
    } catch (failure) {
      this.#host.leaving('deaths', (failure as Error).message);
    }
  }
}
