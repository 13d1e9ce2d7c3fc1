import { existsSync } from 'node:fs';
import type { Terminal } from '../output/terminal.js';
import type { StoreContents } from './store-contents.js';
import type { Stores } from './stores.js';

/**
 * Reads the stores whenever they may have changed, and calls `afterRead` each time. Returns on Ctrl-C, or when standard
 * input ends if that is the only store.
 */
export async function follow(
  stores: Stores,
  contents: StoreContents,
  terminal: Terminal,
  afterRead: (isFirst: boolean) => Promise<void>,
): Promise<void> {
  const { changes } = stores;
  changes.start();
  let isInterrupted = false;
  terminal.io.onInterrupt(() => {
    isInterrupted = true;
    changes.close();
  });
  // Only a reader of standard input has `ended`.
  const paths = stores.readers.filter(({ ended }) => ended === undefined).map(({ path }) => path);
  const missing = paths.filter((path) => !existsSync(path));
  try {
    for (let isFirst = true; !isInterrupted; isFirst = false) {
      const start = performance.now();
      await stores.read(contents);
      changes.endRead();
      const readMs = isFirst ? 0 : performance.now() - start;
      contents.showsProgress = false;
      if (isFirst && missing.length > 0) terminal.inform(`${missing.join(' or ')} does not exist yet; waiting for it.`);
      await afterRead(isFirst);
      if (isInterrupted || stores.readers.every(({ ended }) => ended)) break;
      // Wait in proportion to the read's cost, to limit CPU use. A reader of standard input does its own waiting.
      if (paths.length > 0) await changes.waitForNextRead(Math.min(300, 20 + 4 * readMs));
    }
  } finally {
    stores.close();
    changes.close();
  }
}
