import { check, expecting } from '../capture/config/validation.js';
import { type AdapterOptions, adapt } from './adapter.js';
import { isCovered, takeLine } from './logging/take-line.js';
import { followWinston, type WinstonLogger } from './logging/winston-lines.js';

/**
 * Turns the error-level calls that carry an Error, of a logger and its children, into captures, and its other lines
 * into breadcrumbs. Returns a function that undoes it.
 * @example const stop = captureLogger(winston.createLogger(options));
 */
export function captureLogger(logger: WinstonLogger, options: AdapterOptions = {}): () => void {
  check(
    logger,
    expecting('the logger from winston.createLogger(), which covers its children', isRoot),
    "captureLogger's first argument",
  );
  const adapted = adapt(options);
  const { internals } = adapted;
  let isOn = true;
  internals.separateRequests();
  followWinston(logger, {
    contain: (work) => internals.contain('Capturing a log line', work),
    take: (line, boundary) => takeLine(adapted, line, boundary),
    isOn: () => isOn && !isCovered(internals, 'winston'),
  });
  return () => {
    isOn = false;
  };
}

function isRoot(logger: unknown): boolean {
  return (
    typeof (logger as WinstonLogger | undefined)?.write === 'function' &&
    Object.getOwnPropertyDescriptor(logger, 'write')?.writable !== false
  );
}
