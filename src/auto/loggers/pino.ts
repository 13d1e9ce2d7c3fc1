import type { LogLine } from '../../integrations/logging/log-line.js';
import { type AsJsonArguments, type PinoLogger, pinoLine, pinoSymbol } from '../../integrations/logging/pino-line.js';
import { takeLine } from '../../integrations/logging/take-line.js';
import type { PackageHook } from '../packages/loading.js';
import { after, before, contained } from '../packages/patch.js';
import type { Host } from '../watcher.js';

const MAJORS = [7, 8, 9, 10];
/** Applications redact these fields for brevity, not for secrecy. */
const STANDARD_FIELDS = ['pid', 'hostname', 'time', 'level'];

/** What followed the message in the call that is being logged. pino drops the error of `logger.error('failed', error)`. */
let extras: unknown[] | undefined;

export const PINO: PackageHook[] = [
  {
    name: 'pino',
    majors: MAJORS,
    file: 'lib/proto.js',
    hook({ exports }, host) {
      const prototype = Object.getPrototypeOf(exports());
      host.reports.covered.add('pino');
      if (hasChannel(prototype.version)) return;
      const symbol = pinoSymbol(prototype, 'asJson') as symbol;
      const wrapper = after(host, prototype, symbol, function (this: PinoLogger, json: string, ...args: unknown[]) {
        takeLine(host, lineOf(this, args as unknown as AsJsonArguments, json), wrapper);
      });
    },
  },
  {
    name: 'pino',
    majors: MAJORS,
    file: 'lib/redaction.js',
    isPart: true,
    // pino's `redact` paths also apply to the request and the local variables, which pino never sees.
    hook: (module, host) =>
      before(host, module, 'exports', (redact: string[] | { paths: string[] }) => {
        const paths = (Array.isArray(redact) ? redact : redact.paths).filter((path) => !STANDARD_FIELDS.includes(path));
        host.reports.hide(paths.map(stepsOf).filter((steps) => steps.some((step) => step !== '*')));
      }),
  },
  {
    name: 'quick-format-unescaped',
    majors: [4],
    file: 'index.js',
    isPart: true,
    hook: (module, host) =>
      after(host, module, 'exports', (_text: unknown, _message: unknown, values: unknown[] | undefined) => {
        extras = values;
      }),
  },
];

/** From version 9.10 on, pino publishes each line on a diagnostics channel, also from inside a bundle. */
export function watchPino(host: Host): void {
  const listener = contained(host, (message: unknown): void => {
    const {
      instance,
      arguments: args,
      result,
    } = message as { instance: PinoLogger & { version: string }; arguments: AsJsonArguments; result?: string };
    if (result !== undefined && MAJORS.includes(Number.parseInt(instance.version, 10)))
      takeLine(host, lineOf(instance, args, result), listener);
  });
  process.getBuiltinModule('node:diagnostics_channel').subscribe('tracing:pino_asJson:end', listener);
}

function lineOf(logger: PinoLogger, args: AsJsonArguments, json: string): LogLine {
  const others = extras;
  extras = undefined;
  return pinoLine(logger, args, json, others);
}

function hasChannel(version: string): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major > 9 || (major === 9 && minor >= 10);
}

/** The names in a redaction path such as `a.b["c-d"][*]`. */
function stepsOf(path: string): string[] {
  return Array.from(path.matchAll(/\[["'`](.*?)["'`]\]|[^.[\]]+/g), ([step, quoted]) => quoted ?? step);
}
