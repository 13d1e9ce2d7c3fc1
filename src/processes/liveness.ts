import { readFileSync, readlinkSync } from 'node:fs';
import type { Writer, WriterStatus } from '../record/counts/counts.js';

/** Writers to a directory publish at least this often, in milliseconds, so that other hosts can see that they run. */
export const HEARTBEAT_MS = 60_000;

export type Liveness = 'running' | 'ended' | 'unknown';

/** Whether a writer still runs. On its own machine that is certain. Elsewhere it needs a recent publication. */
export function livenessOf({ writer, ended, time }: WriterStatus): Liveness {
  if (ended) return 'ended';
  const { pid, task, host } = writer;
  if (pid && task && task.scope === taskScope()) {
    if (startTimeOf(`/proc/${pid}/task/${task.tid}/stat`) === task.started) return 'running';
    // Another user's processes may be hidden from /proc.
    return probe(pid) === 'EPERM' ? 'unknown' : 'ended';
  }
  if (pid && !task && host === hostName() && probe(pid) === 'ESRCH') return 'ended';
  return Date.now() - Date.parse(time) < 1.5 * HEARTBEAT_MS ? 'running' : 'unknown';
}

/** Identifies this thread on Linux, so that a later process with the same pid is not mistaken for it. */
export function currentTask(): Writer['task'] {
  try {
    const [pid, , tid] = readlinkSync('/proc/thread-self').split('/');
    const [scope, started] = [taskScope(), startTimeOf('/proc/thread-self/stat')];
    return scope && started && Number(pid) === process.pid ? { scope, tid: Number(tid), started } : undefined;
  } catch {
    return undefined;
  }
}

/** `worker_threads.threadId`. On Linux, /proc identifies the main thread at a tenth of the cost of that module. */
export function threadId(): number {
  return currentTask()?.tid === process.pid ? 0 : process.getBuiltinModule('node:worker_threads').threadId;
}

export function hostName(): string {
  return process.getBuiltinModule('node:os').hostname();
}

let scope: string | undefined;

function taskScope(): string | undefined {
  try {
    scope ??= `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').slice(0, 8)}-${readlinkSync('/proc/self/ns/pid').replace(/\D/g, '')}`;
  } catch {
    // Not Linux.
  }
  return scope;
}

function startTimeOf(statFile: string): string | undefined {
  try {
    const stat = readFileSync(statFile, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const isZombie = fields[0] === 'Z' || fields[0] === 'X';
    return isZombie ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

function probe(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
    return undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code;
  }
}
