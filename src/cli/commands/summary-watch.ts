import type { ListedEntry } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import { follow } from '../query/following.js';
import type { StoreContents } from '../query/store-contents.js';
import type { Stores } from '../query/stores.js';

const ENTER_ALTERNATE_SCREEN = '\x1b[?1049h\x1b[?25l';
const LEAVE_ALTERNATE_SCREEN = '\x1b[?25h\x1b[?1049l';

/** Keeps a summary up to date: redrawn in place on a terminal, and printed again on each change anywhere else. */
export async function watchSummary(
  stores: Stores,
  contents: StoreContents,
  terminal: Terminal,
  isTable: boolean,
  entries: () => ListedEntry[],
  render: (entries: ListedEntry[]) => Promise<string>,
): Promise<void> {
  const isScreen = isTable && terminal.isInteractive;
  let shown: string | undefined;
  // Ctrl-Z leaves the alternate screen too. After the process resumes, the next read of the stores enters it again.
  const suspend = (): void => {
    terminal.io.stdout.write(LEAVE_ALTERNATE_SCREEN);
    shown = undefined;
    process.kill(process.pid, 'SIGSTOP');
  };
  if (isScreen) process.on('SIGTSTP', suspend);
  try {
    await follow(stores, contents, terminal, async () => {
      const current = entries();
      const state = isScreen
        ? await render(current)
        : current.map(({ id, count, known }) => `${id} ${count} ${known?.id} ${known?.regressed}`).join();
      if (state === shown) return;
      const start = shown === undefined ? ENTER_ALTERNATE_SCREEN : '';
      shown = state;
      if (!isScreen) return terminal.write((await render(current)) + (isTable ? '\n' : ''));
      // Each line is cleared as it is rewritten, which does not flicker.
      const lines = [
        ...state
          .trimEnd()
          .split('\n')
          .slice(0, terminal.rows - 1),
        terminal.style.dim('Watching. Ctrl-C stops.'),
      ];
      await terminal.write(`${start}\x1b[H${lines.map((line) => `\x1b[2K${line}`).join('\n')}\x1b[J`);
    });
  } finally {
    process.off('SIGTSTP', suspend);
    if (isScreen && shown !== undefined) await terminal.write(LEAVE_ALTERNATE_SCREEN + shown);
  }
}
