import type { Debugger } from 'node:inspector';
import type { ProcessPlace } from '../../providers/processes/place.js';
import type { ProcessInfo } from '../../record/incident.js';

/** What the worker needs to watch the loop. It is sent again whenever any of it changes. */
export interface LoopJob {
  /** One integer, which the main thread raises at each beat. */
  beats: Int32Array;
  /** Absent while the inspector's port is open, since a pause at a breakpoint is no stall. */
  stallMs: number | undefined;
  hasLocals: boolean;
  place: ProcessPlace | undefined;
  process: ProcessInfo;
}

/** What the worker calls on the stuck thread, through the inspector. `beat` is the one at which the loop stopped. */
export interface StuckThread {
  /** Notes the stack. */
  sample(beat: number): void;
  /** Announces a pause in which the locals are read. */
  expectPause(beat: number): void;
  /** Captures the stall. `isLate` says that the samples had to wait for a native call. */
  report(isLate: boolean): void;
  /** Says that the worker's debugger is off again. */
  release(): void;
}

/** The name of the registered symbol under which the global object holds it. */
export const STUCK_THREAD = 'ffdc.stalls';

/** The key's parts where no code of the application's is to blame. */
export const NO_PLACE = { sourceId: 'process', probeId: 'stall' };

/** Beats and checks this frequent notice a stall at most a tenth late. */
export function beatPeriod(stallMs: number): number {
  return Math.min(1000, Math.max(5, Math.round(stallMs / 20)));
}

export function stallMessage(stallMs: number): string {
  return `The event loop was blocked for more than ${stallMs < 1000 ? `${stallMs} ms` : `${stallMs / 1000} s`}`;
}

/**
 * Whether a pause is inside the note function, called from an optimised catch clause. V8 gives that caller no scopes
 * until the thread has stepped out to it.
 */
export function needsStepOut(callFrames: readonly Debugger.CallFrame[]): boolean {
  return callFrames.some(
    ({ functionName }, at) => functionName === 'note' && callFrames[at + 1]?.scopeChain.length === 0,
  );
}
