import { keyIdOfFileName } from '../../record/layout.js';
import { fileNames } from './listing.js';
import { SlicedTask } from './sliced-task.js';
import { ROW, type Steps } from './steps.js';

/** Finds the keys that one writer has stored an incident of, and that the store has none of any longer. */
export class LostKeys {
  readonly #path: string;
  readonly #chore = new SlicedTask();
  /** Each key, with the number of searches that had begun when it was last stored or seen. */
  readonly #seenAt = new Map<string, number>();
  readonly #lost = new Set<string>();
  #searches = 0;
  /** The directory's time at the last two searches. */
  #searchedAt: (number | undefined)[] = [];

  constructor(path: string) {
    this.#path = path;
  }

  noteStored(id: string): void {
    this.#seenAt.set(id, this.#searches);
    this.#lost.delete(id);
  }

  /** Those found since the last call. `changedAt` is the directory's time, if it exists. */
  take(changedAt: number | undefined): string[] {
    // Searched twice after each change, since a second change within the clock's grain leaves the time as it was.
    const isSearched = this.#searchedAt.length === 2 && this.#searchedAt.every((time) => time === changedAt);
    if (this.#seenAt.size > 0 && !isSearched && this.#chore.isDue) {
      this.#searchedAt = [...this.#searchedAt.slice(-1), changedAt];
      this.#chore.begin(this.#search());
    } else this.#chore.proceed();
    const lost = [...this.#lost];
    this.#lost.clear();
    return lost;
  }

  *#search(): Steps {
    const search = ++this.#searches;
    for (const name of yield* fileNames(this.#path)) {
      const id = keyIdOfFileName(name) ?? '';
      if (this.#seenAt.has(id)) this.#seenAt.set(id, search);
      yield ROW;
    }
    for (const [id, seenAt] of this.#seenAt) {
      if (seenAt < search && this.#seenAt.delete(id)) this.#lost.add(id);
      yield ROW;
    }
  }
}
