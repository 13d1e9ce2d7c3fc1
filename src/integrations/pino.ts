import { type AdapterOptions, adapt } from './adapter.js';
import { type AsJsonArguments, type PinoLogger, pinoLine, pinoSymbol } from './logging/pino-line.js';
import { isCovered, takeLine } from './logging/take-line.js';

interface Logger extends PinoLogger {
  bindings(): unknown;
}

// biome-ignore lint/suspicious/noExplicitAny: pino's own types for these differ between its versions
type LogMethod = (this: Logger, args: any[], method: (...args: any[]) => void, level: number) => void;

const HOOKS = Symbol.for('pino.hooks');

/**
 * For pino's `hooks` option. Error-level calls that carry an Error become captures, and other lines breadcrumbs.
 * @example const logger = pino({ hooks: captureHooks() });
 */
export function captureHooks(options: AdapterOptions = {}): { logMethod: LogMethod } {
  const adapted = adapt(options);
  const { internals } = adapted;
  const roots = new WeakSet<object>();
  /** The arguments of the call that is being logged. */
  let current: unknown[] | undefined;
  internals.separateRequests();

  /** A hook sees a call before serializers, mixins and redaction do, so the line is taken once it has been made. */
  function followLines(root: object): void {
    roots.add(root);
    const symbol = pinoSymbol(root, 'asJson') as symbol;
    const asJson = Reflect.get(root, symbol) as (...args: AsJsonArguments) => string;
    function takingAsJson(this: Logger, ...args: AsJsonArguments): string {
      const [json, call] = [Reflect.apply(asJson, this, args), current];
      if (call)
        internals.contain('Capturing a log line', () => takeLine(adapted, pinoLine(this, args, json, call), logMethod));
      return json;
    }
    Object.defineProperty(root, symbol, { value: takingAsJson, configurable: true, writable: true });
  }

  const logMethod: LogMethod = function (args, method) {
    const outer = current;
    internals.contain('Capturing a log line', () => {
      const root = rootOf(this);
      if (!roots.has(root)) followLines(root);
      current = isCovered(internals, 'pino') ? undefined : args;
    });
    try {
      method.apply(this, args);
    } finally {
      current = outer;
    }
  };
  return { logMethod };
}

/** The root logger of a pino child, which has its parent as its prototype. */
function rootOf(logger: object): object {
  let root = logger;
  while (!Object.hasOwn(root, HOOKS)) root = Object.getPrototypeOf(root);
  return root;
}
