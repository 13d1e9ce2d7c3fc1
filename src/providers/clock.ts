/**
 * Milliseconds on a clock that never jumps, for waits and back-offs. `performance.now()` would load a module at
 * import, and stands still under a test runner's fake timers.
 */
export function monotonicNow(): number {
  return process.uptime() * 1000;
}
