import { errorMessage, errorName, errorStack } from '../errors.js';
import { engineProperty, stringProperty } from '../reflect.js';

/**
 * The text that an error's `stack` would have if it were read now. Node.js formats `stack` when it is first read, so
 * reading it would fix a message that an error handler has yet to change. A `prepareStackTrace` that throws gives the
 * frames and leaves the stack unformatted.
 */
export function stackWithoutReading(error: object): string | undefined {
  const own = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  const format = Error.prepareStackTrace as typeof Error.prepareStackTrace | undefined;
  let sites: NodeJS.CallSite[] | undefined;
  const intercept = (_: unknown, given: NodeJS.CallSite[]): never => {
    sites = given;
    throw given;
  };
  if (!Reflect.defineProperty(Error, 'prepareStackTrace', { value: intercept, configurable: true }))
    return errorStack(error, errorMessage(error));
  try {
    const stack = engineProperty(error, 'stack');
    return typeof stack === 'string' ? stack : undefined;
  } catch {
    // Thrown by `intercept`.
  } finally {
    if (own) Object.defineProperty(Error, 'prepareStackTrace', own);
    else Reflect.deleteProperty(Error, 'prepareStackTrace');
  }
  const heading = { name: errorName(error), message: errorMessage(error) ?? '', code: stringProperty(error, 'code') };
  const stack: unknown = format?.(Object.setPrototypeOf(heading, Error.prototype), sites ?? []);
  return typeof stack === 'string' ? stack : ['Error', ...(sites ?? [])].join('\n    at ');
}
