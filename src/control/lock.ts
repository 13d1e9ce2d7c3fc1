import { mkdirSync, rmdirSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** The lock is held for a few system calls. A lock that lasts this long was left by a command that was killed. */
const STALE_LOCK_MS = 2000;

/** Lets one command at a time edit a file. Only the CLI takes locks, so that the library never has to wait. */
export async function withLock(path: string, work: () => void): Promise<void> {
  const lock = `${path}.lock`;
  let holder: string | undefined;
  let heldSince = 0;
  for (;;) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      // If no lock can be made, as beside a file that is mounted alone, no other command can hold one either.
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') return work();
    }
    const stats = statSync(lock, { throwIfNoEntry: false });
    const current = `${stats?.ino}:${stats?.ctimeMs}`;
    if (current !== holder) [holder, heldSince] = [current, performance.now()];
    else if (performance.now() - heldSince > STALE_LOCK_MS) break;
    await sleep(10);
  }
  try {
    work();
  } finally {
    try {
      rmdirSync(lock);
    } catch {
      // Another command judged the lock to be stale, and has removed it.
    }
  }
}
