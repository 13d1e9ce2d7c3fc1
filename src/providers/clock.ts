// Read at import, since a test runner's fake timers, installed later, replace these on node:timers too.
const { setInterval, clearInterval } = process.getBuiltinModule('node:timers');

/**
 * Milliseconds on a clock that never jumps, for waits and back-offs. `performance.now()` would load a module at
 * import, and stands still under a test runner's fake timers.
 */
export function monotonicNow(): number {
  return process.uptime() * 1000;
}

/**
 * Calls `work` at intervals, without keeping the process alive, until the function that it returns is called. A test
 * runner's fake timers neither count nor run this timer, so that their `runAll` ends.
 */
export function repeatEvery(milliseconds: number, work: () => void): () => void {
  if (setInterval.name === 'setInterval' && !('clock' in setInterval)) {
    const timer = setInterval(work, milliseconds).unref();
    return () => clearInterval(timer);
  }
  // Fake timers were installed before ffdc loaded. A socket's idle timer is still real, and needs no connection.
  const socket = new (process.getBuiltinModule('node:net').Socket)();
  socket.setTimeout(milliseconds).on('timeout', () => {
    socket.setTimeout(milliseconds);
    work();
  });
  return () => void socket.setTimeout(0);
}

/** Sleeps by blocking the thread. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
