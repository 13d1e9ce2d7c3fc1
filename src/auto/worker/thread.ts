import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { type JobMessage, type JobName, SESSION_STATE } from './protocol.js';

/** How long an exit waits for the worker to disconnect its inspector session. */
const EXIT_TIMEOUT_MS = 1000;

let worker: Worker | undefined;
/** The latest `onLoss` of each job. A job is sent again whenever its settings change. */
const lossListeners = new Map<JobName, (reason: string) => void>();

/**
 * Runs a job in the one worker thread that watches this one, also while it is blocked. The worker starts at once, since
 * a script may never yield to a timer. `onLoss` is called if the worker cannot start, or fails.
 */
export function addJob(name: JobName, data: unknown, onLoss: (reason: string) => void): void {
  try {
    worker ??= withoutWorkerEvent(startWorker);
    lossListeners.set(name, onLoss);
    worker.postMessage({ name, data } satisfies JobMessage);
  } catch (failure) {
    const isDenied = (failure as NodeJS.ErrnoException).code === 'ERR_ACCESS_DENIED';
    onLoss(isDenied ? 'worker threads are not allowed' : `no worker thread starts: ${(failure as Error).message}`);
  }
}

/**
 * Node.js tells `process.on('worker')` of each new thread, on the next tick. A listener would take ours for one of the
 * application's, and keep the process alive for good by waiting for its messages.
 */
function withoutWorkerEvent(start: () => Worker): Worker {
  const { nextTick } = process;
  Reflect.set(process, 'nextTick', (callback: () => void, ...args: unknown[]) => {
    if (!String(callback).includes("process.emit('worker'")) nextTick(callback, ...args);
  });
  try {
    return start();
  } finally {
    Reflect.set(process, 'nextTick', nextTick);
  }
}

function startWorker(): Worker {
  const state = new Int32Array(new SharedArrayBuffer(4));
  const started = new (process.getBuiltinModule('node:worker_threads').Worker)(
    join(import.meta.dirname, '../../cjs/auto/worker.js'),
    {
      workerData: state,
      // Without these two, the application's preloads would run in it.
      execArgv: [],
      env: {},
      // Piping the worker's output to ours would create `process.stdout` before the application does.
      stdout: true,
      stderr: true,
      trackUnmanagedFds: false,
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    },
  );
  started.unref();
  started.on('error', (failure: Error) => {
    for (const onLoss of lossListeners.values()) onLoss(`its worker thread failed: ${failure.message}`);
  });
  process.on('exit', () => closeSessions(state));
  return started;
}

/** Node.js prints "Waiting for the debugger to disconnect..." if a worker's session outlasts the exit listeners. */
function closeSessions(state: Int32Array): void {
  const { connected, closed } = SESSION_STATE;
  if (Atomics.exchange(state, 0, closed) !== connected) return;
  // The main thread answers the inspector even while it waits.
  Atomics.wait(state, 0, closed, EXIT_TIMEOUT_MS);
}
