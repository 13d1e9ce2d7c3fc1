import type { Session } from 'node:inspector';
import { inspectorObstacle } from '../../integrations/inspector/connection.js';
import { discardConsoleMessages } from '../inspector/console-messages.js';
import { before } from '../packages/patch.js';
import type { Host } from '../watcher.js';

/**
 * The number of allocation samples in a full heap. That finds any function that holds a few percent of it, and costs
 * next to nothing.
 */
const SAMPLES = 400;
const MIN_INTERVAL_BYTES = 2 ** 18;

const IN_USE = 'a debugger or profiler is on';
const SAMPLING_METHOD = /^HeapProfiler\.\w+Sampling/;

/**
 * V8's sampling heap profiler, whose profile the worker asks for. V8 has only one, and ignores a second start. So ours
 * stops for good as soon as somebody else may want it.
 */
export class HeapSampling {
  /** One integer that the worker reads, which is 1 while the profile is ours. */
  readonly isOn = new Int32Array(new SharedArrayBuffer(4));
  readonly #host: Host;
  #disconnect: (() => void) | undefined;

  constructor(host: Host) {
    this.#host = host;
  }

  /** The session is this thread's own, because a worker's session that stays connected delays the end of the process. */
  start(limit: number): void {
    try {
      const { Session } = process.getBuiltinModule('node:inspector');
      const session = new Session();
      session.connect();
      this.#disconnect = () => session.disconnect();
      const stopDiscarding = discardConsoleMessages(session);
      this.#disconnect = () => {
        stopDiscarding();
        session.disconnect();
      };
      if (inspectorObstacle() || isSampling(session)) return void this.stop(IN_USE);
      const samplingInterval = Math.max(MIN_INTERVAL_BYTES, Math.round(limit / SAMPLES));
      session.post('HeapProfiler.startSampling', { samplingInterval });
      Atomics.store(this.isOn, 0, 1);
      // The second class copies the first one's method as it loads, which another preload may have made it do already.
      for (const { prototype } of [process.getBuiltinModule('node:inspector/promises').Session, Session])
        before(this.#host, prototype, 'post', (method: unknown) => {
          if (typeof method === 'string' && SAMPLING_METHOD.test(method)) this.stop(IN_USE);
        });
    } catch {
      this.stop('the inspector is not available');
    }
  }

  /** A debugger that attaches later, as after SIGUSR1, does not go through this thread's sessions. */
  stopIfDebugged(): void {
    if (this.#disconnect && inspectorObstacle()) this.stop(IN_USE);
  }

  stop(reason: string): void {
    Atomics.store(this.isOn, 0, 0);
    this.#disconnect?.();
    this.#disconnect = undefined;
    this.#host.notWatching('deaths: heap sampling', reason);
  }
}

/** Whether somebody has started the profiler already, as `--heap-prof` or an earlier preload does. */
function isSampling(session: Session): boolean {
  let hasProfile = false;
  // A session on its own thread answers before `post` returns.
  session.post('HeapProfiler.getSamplingProfile', (failure: Error | null) => {
    hasProfile = failure === null;
  });
  return hasProfile;
}
