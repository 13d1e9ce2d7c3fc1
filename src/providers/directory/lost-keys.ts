import { keyIdOfFileName } from '../../record/layout.js';
import { fileNames } from './listing.js';
import { SlicedTask } from './sliced-task.js';
import { ROW_WORK, type Steps } from './steps.js';

/** Finds the keys whose incidents this writer stored, and which no longer have any incident in the store. */
export class LostKeys {
  readonly #path: string;
  readonly #task = new SlicedTask();
  /** Each key, with the number of searches that had begun when it was last stored or seen. */
  readonly #seenAt = new Map<string, number>();
  readonly #lost = new Set<string>();
  #searches = 0;
  /** The directory's `mtimeMs` at the last two searches. */
  #searchedAt: (number | undefined)[] = [];

  constructor(path: string) {
    this.#path = path;
  }

  noteStored(id: string): void {
    this.#seenAt.set(id, this.#searches);
    this.#lost.delete(id);
  }

  /** The ids of the keys found lost since the last call. `changedAt` is the directory's `mtimeMs`, if it exists. */
  take(changedAt: number | undefined): string[] {
    // Search twice after each change, since a second change within the clock's resolution leaves `mtimeMs` the same.
    const isSearched = this.#searchedAt.length === 2 && this.#searchedAt.every((time) => time === changedAt);
    if (this.#seenAt.size > 0 && !isSearched && this.#task.isDue) {
      this.#searchedAt = [...this.#searchedAt.slice(-1), changedAt];
      this.#task.begin(this.#search());
    } else this.#task.proceed();
    const lost = [...this.#lost];
    this.#lost.clear();
    return lost;
  }

  *#search(): Steps {
    const search = ++this.#searches;
    for (const name of yield* fileNames(this.#path)) {
      const id = keyIdOfFileName(name) ?? '';
      if (this.#seenAt.has(id)) this.#seenAt.set(id, search);
      yield ROW_WORK;
    }
    for (const [id, seenAt] of this.#seenAt) {
      if (seenAt < search && this.#seenAt.delete(id)) this.#lost.add(id);
      yield ROW_WORK;
    }
  }
}
