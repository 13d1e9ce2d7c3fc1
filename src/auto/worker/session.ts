import type { Session } from 'node:inspector/promises';
import { workerData } from 'node:worker_threads';
import { SESSION_STATE } from './protocol.js';

const state: Int32Array = workerData;
let queue: Promise<unknown> = Promise.resolve();

/**
 * Runs `work` with an inspector session on the main thread, one at a time, and not at all once the process is exiting.
 * Keep it short: while it is connected, a process that signals itself waits for it.
 */
export function withSession<Result>(work: (session: Session) => Promise<Result>): Promise<Result | undefined> {
  const result = queue.then(() => connected(work));
  queue = result.catch(() => {});
  return result;
}

async function connected<Result>(work: (session: Session) => Promise<Result>): Promise<Result | undefined> {
  const { idle, connected } = SESSION_STATE;
  const session = new (process.getBuiltinModule('node:inspector/promises').Session)();
  if (Atomics.compareExchange(state, 0, idle, connected) !== idle) return undefined;
  try {
    session.connectToMainThread();
    return await work(session);
  } finally {
    // V8 has kept the arguments of the `console` calls that were made while the session was connected.
    session.post('Runtime.discardConsoleEntries').catch(() => {});
    session.disconnect();
    if (Atomics.compareExchange(state, 0, connected, idle) !== connected) {
      // The main thread waits in its exit listener. It has to see the disconnection before it goes on.
      Atomics.wait(state, 0, SESSION_STATE.closed, 20);
      Atomics.notify(state, 0);
    }
  }
}
