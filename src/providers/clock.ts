// Taken now: a test runner's fake timers, installed later, replace these on the module too.
const { setInterval, clearInterval } = process.getBuiltinModule('node:timers');

/**
 * Milliseconds on a clock that never jumps, for waits and back-offs. `performance.now()` would load a module at
 * import, and stands still under a test runner's fake timers.
 */
export function monotonicNow(): number {
  return process.uptime() * 1000;
}

/**
 * Calls `work` at intervals, without keeping the process alive, until the function that it returns is called. Fake
 * timers neither count it nor drive it, so that their `runAll` comes to an end.
 */
export function repeatEvery(milliseconds: number, work: () => void): () => void {
  if (setInterval.name === 'setInterval' && !('clock' in setInterval)) {
    const timer = setInterval(work, milliseconds).unref();
    return () => clearInterval(timer);
  }
  // They were here first. A socket's idle timer is a real one that they cannot reach, and needs no connection.
  const socket = new (process.getBuiltinModule('node:net').Socket)();
  socket.setTimeout(milliseconds).on('timeout', () => {
    socket.setTimeout(milliseconds);
    work();
  });
  return () => void socket.setTimeout(0);
}

/** Holds the thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
