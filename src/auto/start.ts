import { failureText } from '../capture/warnings.js';
import { adapt } from '../integrations/adapter.js';
import { applyDeclaredOptions } from '../integrations/declared-options.js';
import { prepareEnvironment } from '../integrations/process/environment.js';
import { installProcessHooks, isOutsideApplication } from '../integrations/process/hooks.js';
import { parseWatcherNames } from '../record/watcher-names.js';
import { hostOf } from './host.js';
import { WATCHERS } from './watchers.js';

const STARTED = Symbol.for('ffdc.auto');
const DEFAULTS = { variants: 10, nestedItems: 5 };

/** Sets up everything that `ffdc/auto` does, once per thread. */
export function startAuto(): void {
  prepareEnvironment();
  if (STARTED in globalThis || isOutsideApplication()) return;
  Object.defineProperty(globalThis, STARTED, { value: true });
  const { instance, internals } = adapt({});
  internals.contain('Starting ffdc/auto', () => {
    applyDeclaredOptions(internals, DEFAULTS);
    const { names: without, problem } = parseWatcherNames(process.env.FFDC_WITHOUT ?? '');
    if (problem) internals.warn('FFDC_WITHOUT', `FFDC_WITHOUT: ${problem}.`);
    const host = hostOf(instance, internals);
    for (const { name, start } of WATCHERS) {
      if (without.includes(name)) continue;
      try {
        start(host);
      } catch (failure) {
        host.notWatching(name, failureText(failure));
      }
    }
  });
  void installProcessHooks();
}
