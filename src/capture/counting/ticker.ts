import { repeatEvery } from '../../providers/clock.js';

/**
 * Counts are published and requests applied within a second. Waking up is all that an idle process pays, so a tick is
 * as long as still leaves time for a busy event loop.
 */
export const TICK = 800;

/** A logging call ticks only when the timer is this late, so in a process that yields, a repeat never does. */
export const OVERDUE = TICK + 100;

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
  stopTimer = repeatEvery(TICK, tickAll);
  process.on('exit', exitAll);
}

export function stopTicking(member: Ticking): void {
  if (!members.delete(member) || members.size > 0) return;
  stopTimer?.();
  stopTimer = undefined;
  process.off('exit', exitAll);
}

/** True from the first exit listener on. Ours may have run already, or have been added too late to run. */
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
