import type { FSWatcher } from 'chokidar';

/** File events do not cross network or container volumes, so the stores are also looked at this often. */
const POLL = 300;

/** Wakes a follower when a store may have changed. Events are only hints: readers know for themselves what is new. */
export class Changes {
  #watcher: FSWatcher | undefined;
  #isPending = false;
  #wake: (() => void) | undefined;

  async watch(paths: readonly string[]): Promise<void> {
    if (paths.length === 0) return;
    const { watch } = await import('chokidar');
    // A store's own files are not watched one by one: there may be tens of thousands, and they never change.
    const ignored = (path: string): boolean =>
      /(?:^|[/\\])(?:incident_|ffdc_\d|\.ffdc-)[^/\\]*$/.test(path) && !paths.includes(path);
    this.#watcher = watch([...paths], { ignoreInitial: true, depth: 0, ignored });
    this.#watcher.on('raw', () => this.notify()).on('all', () => this.notify());
    // Polling carries on when the system is out of watches.
    this.#watcher.on('error', () => {});
  }

  notify(): void {
    this.#isPending = true;
    this.#wake?.();
  }

  /** Resolves at the next sign of a change, but no sooner than `rest` milliseconds from now. */
  async next(rest: number): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, rest));
    if (!this.#isPending) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, Math.max(0, POLL - rest));
        this.#wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    this.#isPending = false;
  }

  async close(): Promise<void> {
    await this.#watcher?.close();
  }
}
