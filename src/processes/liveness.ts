import { readFileSync, readlinkSync } from 'node:fs';
import type { Writer, WriterStatus } from '../record/counts/counts.js';

/** A directory's writers publish at least this often, so that other hosts can tell that they run. */
export const HEARTBEAT = 60_000;

export type Liveness = 'running' | 'ended' | 'unknown';

/** Whether a writer still runs. That is certain on its own machine; elsewhere only a recent publication speaks for it. */
export function livenessOf({ writer, ended, time }: WriterStatus): Liveness {
  if (ended) return 'ended';
  const { pid, task, host } = writer;
  if (pid && task && task.scope === taskScope()) {
    if (startOf(`/proc/${pid}/task/${task.tid}/stat`) === task.started) return 'running';
    // Another user's processes may be hidden from /proc.
    return probe(pid) === 'EPERM' ? 'unknown' : 'ended';
  }
  if (pid && !task && host === hostName() && probe(pid) === 'ESRCH') return 'ended';
  return Date.now() - Date.parse(time) < 1.5 * HEARTBEAT ? 'running' : 'unknown';
}

/** What tells this thread from any later one with the same pid, on Linux. */
export function currentTask(): Writer['task'] {
  try {
    const [pid, , tid] = readlinkSync('/proc/thread-self').split('/');
    const [scope, started] = [taskScope(), startOf('/proc/thread-self/stat')];
    return scope && started && Number(pid) === process.pid ? { scope, tid: Number(tid), started } : undefined;
  } catch {
    return undefined;
  }
}

/** 0 on the main thread. Linux tells that one at a tenth of the cost of loading node:worker_threads. */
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

function startOf(statFile: string): string | undefined {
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
