import { lineOfArguments } from '../../integrations/logging/line-arguments.js';
import { takeLine } from '../../integrations/logging/take-line.js';
import { before, contained } from '../packages/patch.js';
import type { Watcher } from '../watcher.js';

const METHODS = ['error', 'warn', 'info', 'log', 'debug'] as const;

const [MAJOR = 0, MINOR = 0] = process.versions.node.split('.').map(Number);
/** These versions of Node.js publish each `console` call on a diagnostics channel. In others the methods are wrapped. */
const HAS_CHANNELS = MAJOR >= 24 || (MAJOR === 22 && MINOR >= 14);

export const consoleWatcher: Watcher = {
  name: 'console',
  start(host) {
    host.reports.watch();
    const channels = process.getBuiltinModule('node:diagnostics_channel');
    for (const method of METHODS) {
      const take = (args: unknown[], boundary: CallableFunction): void =>
        takeLine(host, lineOfArguments(method, method === 'error', args), boundary);
      if (HAS_CHANNELS) {
        // The arguments are copied, since other subscribers may change the array.
        const listener = contained(host, (args: unknown): void => take([...(args as unknown[])], listener));
        channels.subscribe(`console.${method}`, listener);
      } else {
        for (const owner of [console, process.getBuiltinModule('node:console').Console.prototype]) {
          const wrapper = before(host, owner, method, (...args) => take(args, wrapper));
        }
      }
    }
    host.watching('console');
  },
};
