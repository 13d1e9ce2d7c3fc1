import { lineOfArguments } from '../../integrations/logging/line-arguments.js';
import { takeLine } from '../../integrations/logging/take-line.js';
import { followWinston } from '../../integrations/logging/winston-lines.js';
import type { PackageHook } from '../packages/loading.js';
import { before, contained } from '../packages/patch.js';

export const WINSTON: PackageHook = {
  name: 'winston',
  majors: [3],
  since: '3.1.0',
  file: 'lib/winston/logger.js',
  hook({ exports }, host) {
    followWinston(exports.prototype, {
      contain: contained(host, (work: () => void) => work()),
      take: (line, boundary) => takeLine(host, line, boundary),
      isOn: () => true,
    });
    host.reports.covered.add('winston');
  },
};

interface Log4jsEvent {
  level: { levelStr: string; isGreaterThanOrEqualTo(name: string): boolean };
  data: unknown[];
  context: object;
}

/** log4js finds its caller by counting frames, and has done so by the time it calls `send`. */
export const LOG4JS: PackageHook = {
  name: 'log4js',
  majors: [6],
  file: 'lib/clustering.js',
  hook({ exports }, host) {
    const send = before(host, exports, 'send', ({ level, data, context }: Log4jsEvent) => {
      const isErrorLevel = level.isGreaterThanOrEqualTo('error') && level.levelStr !== 'MARK';
      const line = lineOfArguments(level.levelStr.toLowerCase(), isErrorLevel, data);
      takeLine(host, { ...line, content: () => ({ ...line.content(), bindings: context }) }, send);
    });
  },
};

const CONSOLA_CORE: PackageHook = {
  name: 'consola',
  majors: [3],
  since: '3.2.0',
  file: 'dist/core.cjs',
  hook({ exports }, host) {
    type Kind = { type?: string; level?: number };
    const log = before(
      host,
      exports.Consola.prototype,
      '_logFn',
      function (this: { level: number }, { type = 'log', level = 0 }: Kind, args: unknown[]) {
        if (level <= this.level && level >= 0) takeLine(host, lineOfArguments(type, level === 0, args), log);
      },
    );
  },
};

export const CONSOLA: PackageHook[] = [CONSOLA_CORE, { ...CONSOLA_CORE, file: 'dist/core.mjs', esModule: 'first' }];

const NODE_RED_ERROR = 20;

/**
 * Node-RED prints only an error's message. It prints with `console.log`, so the watcher `console` takes its other
 * lines.
 */
export const NODE_RED: PackageHook = {
  name: '@node-red/util',
  majors: [4, 5],
  file: 'lib/log.js',
  hook({ exports }, host) {
    const log = before(host, exports, 'log', ({ level, msg, ...node }: { level: number; msg: unknown }) => {
      const line = level <= NODE_RED_ERROR ? lineOfArguments('error', true, [msg, node]) : undefined;
      if (line?.error) takeLine(host, line, log);
    });
  },
};
