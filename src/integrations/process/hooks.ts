import { realPath } from '../../capture/config/application.js';
import { isPreloaded, markPreloaded } from '../../capture/counting/preloaded.js';
import { threadId } from '../../processes/liveness.js';
import { adapt } from '../adapter.js';
import { withRejectedObject } from './rejected-object.js';
import { watchRejections } from './rejections.js';
import { flushOnSignals } from './signals.js';
import { WorkerErrors } from './worker-errors.js';

/** `NODE_OPTIONS` also applies to npm in `npm start`, which must not load the application's extensions. */
const PACKAGE_MANAGER = /[/\\](?:np[mx]|pnp[mx]|yarn(?:pkg)?|corepack)(?:-cli|-\d[\w.-]*)?(?:\.[cm]?js)?$/;

/** In a container, `NODE_OPTIONS` also applies to the `ffdc` command, which is none of the service's processes. */
const OWN_COMMAND = /[/\\]bin[/\\]ffdc$/;

/** Whether a preload has been run where no application does, and so has nothing to do. */
export function isOutsideApplication(): boolean {
  return isPackageManager() || OWN_COMMAND.test(realPath(process.argv[1] ?? '')) || isLoaderThread();
}

/** Sets up everything that `ffdc/register` does, once per thread. Resolves when the declared extensions are loaded. */
export async function installProcessHooks(): Promise<void> {
  if (isPreloaded() || isOutsideApplication()) return;
  markPreloaded();
  const { instance, internals } = adapt({});
  const workerErrors = new WorkerErrors((error) => internals.isCountedElsewhere(error, 'worker'));

  const capture = (error: unknown, origin: string): void => {
    internals.contain('Capturing an uncaught error', () => {
      if (workerErrors.isCounted(error) || internals.isCountedElsewhere(error, origin)) return;
      const site = internals.siteOf(error);
      const guard = instance.guard(error, undefined, site?.sourceId ?? 'process', site?.probeId ?? origin);
      if (guard.isLoggable()) withRejectedObject(error, () => guard.log({ origin }));
    });
  };
  watchRejections((reason) => capture(reason, 'unhandledRejection'));
  // A monitor, unlike a handler, leaves what the process prints and its exit status as they are.
  process.on('uncaughtExceptionMonitor', (error, origin) => {
    capture(error, origin);
    internals.contain('Telling the parent thread', () => workerErrors.notifyParent());
  });
  // A signal listener keeps a busy process from ending, so none is added until a count is only in memory.
  internals.onCount(flushOnSignals(instance.flush, internals.end));

  await instance.loadExtensions().catch((failure: Error) => {
    internals.warn('extensions', `Cannot look for declared extensions: ${failure.message}`);
  });
}

function isPackageManager(): boolean {
  return PACKAGE_MANAGER.test(process.argv[1] ?? '');
}

/**
 * Node.js runs `--require` again in the thread that it starts for `module.register`. Only that worker has no
 * `parentPort`.
 */
function isLoaderThread(): boolean {
  return threadId() !== 0 && process.getBuiltinModule('node:worker_threads').parentPort === null;
}
