import { lstatSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { TEMPORARY_FILE } from '../record/layout.js';

const OPTIONS = {
  depth: 0,
  atomic: false,
  // The first scan's `add` events cause one more read, which finds changes made before the watch began.
  ignoreInitial: false,
  // chokidar rescans a whole folder when a new file is gone before its `lstat`, as temporary files often are.
  ignored: (path: string) => TEMPORARY_FILE.test(basename(path)),
};

/** chokidar scans all the paths of one `add` at once. Thousands would delay output and Ctrl-C by a second. */
const MIN_BATCH_PATHS = 200;
const MAX_BATCHES = 10;

/**
 * chokidar 6.0.1 drops a `change` that comes within 50 ms of another with the same stats. For a symbolic link those
 * are the link's own, which writes to the file do not change. So a link is reported a second time, after this delay.
 */
const LINK_RECHECK_MS = 100;

/** One chokidar watcher over files and folders that exist. All paths are absolute. */
export class PathWatcher {
  /**
   * Set when a watched path is removed or replaced. This watcher is then closed, and a new one must take over: at depth
   * 0 chokidar does not look into a folder that has come back, and `unwatch` also hides a path from its parent's watch.
   */
  isStale = false;
  readonly #onChange: (path: string) => void;
  readonly #inodes = new Map<string, number>();
  readonly #queued: string[] = [];
  #watcher: FSWatcher | undefined;

  constructor(onChange: (path: string) => void) {
    this.#onChange = onChange;
  }

  /** Whether some paths have yet to be handed to chokidar. */
  get hasQueued(): boolean {
    return this.#queued.length > 0;
  }

  /** Queues the path for `flush`, unless it is watched already or missing. Returns false for a pipe or a device. */
  add(path: string): boolean {
    try {
      const own = lstatSync(path, { throwIfNoEntry: false });
      if (!own || (own.isFile() && this.#inodes.has(dirname(path)))) return true;
      const stats = own.isSymbolicLink() ? statSync(path) : own;
      if (!stats.isFile() && !stats.isDirectory()) return false;
      const inode = this.#inodes.get(path);
      if (inode === undefined) this.#queued.push(path);
      else if (inode !== stats.ino && stats.isDirectory()) this.close();
      this.#inodes.set(path, stats.ino);
    } catch {
      // The path's reader reports why it cannot be read.
    }
    return true;
  }

  /** Hands a batch of the queued paths to chokidar, which is loaded on the first call that has any. */
  async flush(): Promise<void> {
    if (this.isStale || !this.hasQueued) return;
    const batch = this.#queued.splice(0, Math.max(MIN_BATCH_PATHS, this.#inodes.size / MAX_BATCHES));
    try {
      const chokidar = await import('chokidar');
      if (this.isStale) return;
      this.#watcher ??= new chokidar.FSWatcher(OPTIONS)
        .on('all', (event, path, stats) => this.#onEvent(event, resolve(path), stats))
        // After EMFILE or ENOSPC, the periodic rescans of `ChangeTracker` still find the changes.
        .on('error', () => {});
      this.#watcher.add(batch);
    } catch {
      // Too few file descriptors were left to load chokidar. The periodic rescans find the changes.
    }
  }

  close(): void {
    this.isStale = true;
    this.#watcher?.close().catch(() => {});
  }

  #onEvent(event: string, path: string, stats: Stats | undefined): void {
    // Close now, or chokidar would wait for the removed path by scanning its parent at every event there.
    if (event.startsWith('unlink') && this.#inodes.has(path)) this.close();
    if (stats?.isSymbolicLink()) setTimeout(this.#onChange, LINK_RECHECK_MS, path).unref();
    this.#onChange(path);
  }
}
