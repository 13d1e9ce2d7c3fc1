import type { ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { heapLimit, measureHeap, memoryLimit } from '../../capture/heap.js';
import { isFatalSignal } from '../../processes/death.js';
import { HEARTBEAT_MS } from '../../processes/liveness.js';
import { repeatEvery } from '../../providers/clock.js';
import {
  type ChildExit,
  signalOf,
  storeDeadProcessIncidents,
  storeIn,
  withdrawDeath,
} from '../../providers/processes/dead-process-incidents.js';
import { type ProcessPlace, RUN_VARIABLE } from '../../providers/processes/place.js';
import { FORMAT_VERSION } from '../../record/format.js';
import { randomId } from '../../record/key.js';
import { layouts } from '../../record/stacks/paths.js';
import type { Host, Watcher } from '../watcher.js';
import { addJob } from '../worker/thread.js';
import type { MemoryJob } from './job.js';
import { HeapSampling } from './sampling.js';
import { VitalsFile } from './vitals-file.js';

const UPDATE_INTERVAL_MS = 1000;
const NO_PLACE = 'needs a directory store, or ffdc run';

/**
 * Keeps the process's memory figures, its vitals, on disk, so that its parent, a later process or a reader can tell how
 * it died.
 */
export const deathsWatcher: Watcher = {
  name: 'deaths',
  start(host) {
    if (process.getBuiltinModule('node:worker_threads').isMainThread) new VitalsRecorder(host).start();
  },
};

class VitalsRecorder {
  readonly #host: Host;
  readonly #file = new VitalsFile();
  readonly #limits = { heapLimit: heapLimit(), memoryLimit: memoryLimit() };
  readonly #run = process.env[RUN_VARIABLE] || undefined;
  #place: ProcessPlace | undefined;
  /** A death adds one occurrence to those that this process has counted itself, so it has a writer id of its own. */
  #deathId: string | undefined;
  #sampling: HeapSampling | undefined;
  #updates = 0;
  #relays: string | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  start(): void {
    this.#host.notWatching('deaths', NO_PLACE);
    process.on('exit', () => this.#file.close());
    process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', (message) => {
      const child = (message as { process: ChildProcess }).process;
      child.once('exit', (status, signal) => this.#quietly(() => this.#childEnded(child, signalOf(status, signal))));
    });
    const update = (): void => this.#quietly(() => this.#update());
    repeatEvery(UPDATE_INTERVAL_MS, update);
    update();
  }

  #update(): void {
    const place = this.#host.internals.processPlace();
    const hasMoved = place?.folder !== this.#place?.folder;
    if (hasMoved) this.#moveTo(place);
    if (!place) return;
    // A process that was paused for long is taken for dead by those in other containers, which remove its file. A store
    // that was deleted is left to come back with its next write.
    const isLost = this.#file.isMissing && existsSync(place.store ?? place.folder);
    if (isLost) this.#reopen(place);
    const [before, memory] = [this.#file.measured, { rss: process.memoryUsage.rss(), ...measureHeap() }];
    this.#file.measured = memory;
    // A process in another container counts as dead only once its file is old, so dead processes are looked for again
    // and again.
    const isHeartbeat = hasMoved || isLost || ++this.#updates % (HEARTBEAT_MS / 2 / UPDATE_INTERVAL_MS) === 0;
    const hasChanged = Math.abs(memory.heapUsed - before.heapUsed) + Math.abs(memory.rss - before.rss) > 2 ** 18;
    if (isHeartbeat || hasChanged || this.#relays) this.#file.writeMemory(memory);
    this.#relays = undefined;
    this.#sampling ??= this.#startJob();
    this.#sampling.stopIfDebugged();
    if (isHeartbeat) this.#storeDeaths();
  }

  #moveTo(place: ProcessPlace | undefined): void {
    this.#place = place;
    this.#file.close();
    if (place) this.#open(place);
    else this.#host.notWatching('deaths', NO_PLACE);
  }

  #reopen(place: ProcessPlace): void {
    const lostId = this.#deathId;
    this.#open(place);
    if (place.store !== undefined && lostId !== undefined) withdrawDeath(place.store, lostId);
  }

  #open(place: ProcessPlace): void {
    const id = randomId();
    this.#file.open(place, {
      ffdc: FORMAT_VERSION,
      kind: 'vitals',
      writer: { ...place.writer, id },
      process: this.#host.internals.facts().processInfo(),
      started: new Date(Date.now() - 1000 * process.uptime()).toISOString(),
      ppid: process.ppid,
      run: this.#run,
      ...this.#limits,
    });
    this.#deathId = id;
    this.#host.watching('deaths');
  }

  #startJob(): HeapSampling {
    const limit = Math.min(this.#limits.heapLimit, this.#limits.memoryLimit);
    const sampling = new HeapSampling(this.#host);
    sampling.start(limit);
    const { root } = this.#host.internals.facts().application;
    const job: MemoryJob = {
      shared: this.#file.shared,
      limit,
      root,
      layout: layouts.get(root),
      isSampling: sampling.isOn,
    };
    addJob('deaths', job, (reason) => sampling.stop(reason));
    return sampling;
  }

  /** Records a child's death. Only its parent, such as a cluster's primary, learns the signal. */
  #childEnded({ pid }: ChildProcess, signal: string | undefined): void {
    if (signal === undefined) return;
    const incidents = this.#storeDeaths({
      signal,
      pick: (ended) => ended.find(({ writer }) => writer.pid === pid) ?? ended.find(({ ppid }) => ppid === pid),
    });
    if (incidents === 0 || !isFatalSignal(signal)) return;
    this.#relays = signal;
    this.#file.writeMemory({ ...this.#file.measured, relays: signal });
  }

  #storeDeaths(ending?: ChildExit): number {
    const { folder, store, options } = this.#place ?? {};
    return folder && store && options ? storeDeadProcessIncidents(folder, storeIn(store, options), ending) : 0;
  }

  /**
   * Runs `work`, and notes a failure for `ffdc status` alone. An unwritable store is warned of when there is an
   * incident to write.
   */
  #quietly(work: () => void): void {
    try {
      work();
    } catch (failure) {
      this.#host.notWatching('deaths', (failure as Error).message);
    }
  }
}
