import { repeatEvery } from '../../providers/clock.js';

/**
 * Counts must be published, and unblock requests applied, within a second. A shorter interval would wake an idle
 * process more often, and a longer one would leave no margin for a busy event loop.
 */
export const TICK_MS = 800;

/** A logging call runs a tick itself only if the timer is this late, as when the event loop is blocked. */
export const TICK_OVERDUE_MS = TICK_MS + 100;

export interface Ticking {
  tick(): void;
  exit(): void;
}

// All instances share one timer and one exit listener, so any number of them raises no listener warning.
const members = new Set<Ticking>();
let stopTimer: (() => void) | undefined;
let hasExited = false;

export function startTicking(member: Ticking): void {
  members.add(member);
  if (stopTimer) return;
  stopTimer = repeatEvery(TICK_MS, tickAll);
  process.on('exit', exitAll);
}

export function stopTicking(member: Ticking): void {
  if (!members.delete(member) || members.size > 0) return;
  stopTimer?.();
  stopTimer = undefined;
  process.off('exit', exitAll);
}

/** True from the first `exit` listener on, whether ffdc's own has run or was added too late to run. */
export function isExiting(): boolean {
  return hasExited || (process as { _exiting?: boolean })._exiting === true;
}

function tickAll(): void {
  for (const member of members) member.tick();
}

function exitAll(): void {
  hasExited = true;
  for (const member of members) member.exit();
}
