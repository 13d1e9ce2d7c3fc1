import { accessSync, closeSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import {
  type GroupMemory,
  HEAD_LINE_BYTES,
  type HeapSample,
  MEMORY_LINE_BYTES,
  type MemorySeen,
  SAMPLE_LINE_BYTES,
  type VitalsHead,
} from '../../processes/vitals.js';
import { applyMode, codeOf, makeDirectory, remove } from '../../providers/files.js';
import type { ProcessPlace } from '../../providers/processes/place.js';

/** What the main thread and the worker share, by position. Sizes are in KiB. */
const SLOTS = { fd: 0, lock: 1, rss: 2, heapUsed: 3, heapTotal: 4, groupUsed: 5, groupLimit: 6, heapYoung: 7 } as const;
const SHARED_BYTES = 4 * Object.keys(SLOTS).length;
const NO_FILE = -1;
const SAMPLE_POSITION = MEMORY_LINE_BYTES + HEAD_LINE_BYTES;

export type Memory = Pick<MemorySeen, 'rss' | 'heapUsed' | 'heapTotal' | 'heapYoung'>;

/** The open file of this process's vitals. Both threads write to it, in place, so no write brings back a removed file. */
export class VitalsFile {
  #path: string | undefined;

  constructor(readonly shared: Int32Array = new Int32Array(new SharedArrayBuffer(SHARED_BYTES)).fill(NO_FILE, 0, 1)) {}

  /** What the main thread or the inspector last measured. */
  get measured(): Memory {
    return { rss: this.#bytes('rss'), heapUsed: this.#bytes('heapUsed'), heapTotal: this.#bytes('heapTotal') };
  }

  set measured(memory: Memory) {
    for (const name of ['rss', 'heapUsed', 'heapTotal', 'heapYoung'] as const)
      if (memory[name] !== undefined) Atomics.store(this.shared, SLOTS[name], memory[name] / 1024);
  }

  /** What the worker last measured of the cgroup. It is written along with the process's own figures. */
  set group(memory: GroupMemory | undefined) {
    for (const name of ['groupUsed', 'groupLimit'] as const)
      Atomics.store(this.shared, SLOTS[name], (memory?.[name] ?? 0) / 1024);
  }

  /** A process that has given up root may no longer see its file, but still writes to it. */
  get isMissing(): boolean {
    try {
      if (this.#path !== undefined) accessSync(this.#path);
      return this.#path === undefined;
    } catch (failure) {
      return codeOf(failure) === 'ENOENT';
    }
  }

  /** Makes a new file. It takes over the heap sample of the one before, which can be read even if that was removed. */
  open({ folder, options }: ProcessPlace, head: VitalsHead): void {
    const sample = Buffer.alloc(SAMPLE_LINE_BYTES, ' ');
    let length = 0;
    this.#withFile((fd) => (length = readSync(fd, sample, 0, SAMPLE_LINE_BYTES, SAMPLE_POSITION)));
    this.close();
    makeDirectory(folder, options);
    const path = join(folder, `${head.writer.id}.vitals`);
    Atomics.store(this.shared, SLOTS.fd, openSync(path, 'wx+', options.mode));
    this.#path = path;
    this.#withFile((fd) => applyMode(fd, options));
    this.#writeLine(head, MEMORY_LINE_BYTES, HEAD_LINE_BYTES);
    if (length > 0) this.#withFile((fd) => writeSync(fd, sample, 0, length, SAMPLE_POSITION));
  }

  writeMemory(memory: Omit<MemorySeen, 'time'>): void {
    const [groupUsed, groupLimit] = [this.#bytes('groupUsed'), this.#bytes('groupLimit')];
    const heapYoung = this.#bytes('heapYoung');
    const group = groupLimit > 0 && { groupUsed, groupLimit };
    this.#writeLine({ time: new Date().toISOString(), ...memory, heapYoung, ...group }, 0, MEMORY_LINE_BYTES);
  }

  writeSample(sample: HeapSample): void {
    this.#writeLine(sample, SAMPLE_POSITION, SAMPLE_LINE_BYTES);
  }

  close(): void {
    if (this.#path === undefined) return;
    remove(this.#path);
    this.#path = undefined;
    this.#withFile((fd) => {
      Atomics.store(this.shared, SLOTS.fd, NO_FILE);
      closeSync(fd);
    });
  }

  #bytes(name: keyof typeof SLOTS): number {
    return Atomics.load(this.shared, SLOTS[name]) * 1024;
  }

  #writeLine(fields: object, position: number, width: number): void {
    const [text, line] = [JSON.stringify(fields), Buffer.alloc(width, ' ')];
    if (Buffer.byteLength(text) >= width) return;
    line.write(text);
    line.write('\n', width - 1);
    this.#withFile((fd) => writeSync(fd, line, 0, width, position));
  }

  /**
   * Runs `work` under a lock, or the worker could write to a descriptor that has been closed and reused by the
   * application.
   */
  #withFile(work: (fd: number) => unknown): void {
    const { shared } = this;
    while (Atomics.compareExchange(shared, SLOTS.lock, 0, 1) !== 0) {
      if (Atomics.wait(shared, SLOTS.lock, 1, 20) === 'timed-out') return;
    }
    try {
      const fd = Atomics.load(shared, SLOTS.fd);
      if (fd !== NO_FILE) work(fd);
    } catch {
      // A full disk, which the store's own writes report.
    } finally {
      Atomics.store(shared, SLOTS.lock, 0);
      Atomics.notify(shared, SLOTS.lock);
    }
  }
}
