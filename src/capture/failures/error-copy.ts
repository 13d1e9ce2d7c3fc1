import { isError } from '../../render/errors.js';

/**
 * A copy of the error to render in its place. Node.js formats `stack` when it is first read, so reading the error's own
 * would fix a message that an error handler has yet to change. A `prepareStackTrace` that throws gives the frames and
 * leaves it unformatted.
 */
export function copyWithUnreadStack(error: unknown): unknown {
  if (!isError(error)) return error;
  const own = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  const format = Error.prepareStackTrace as typeof Error.prepareStackTrace | undefined;
  const copy: object = Object.create(Object.getPrototypeOf(error));
  for (const key of Reflect.ownKeys(error))
    if (key !== 'stack') Object.defineProperty(copy, key, Object.getOwnPropertyDescriptor(error, key) as object);
  const intercept = (_: unknown, sites: NodeJS.CallSite[]): never => {
    throw sites;
  };
  let stack: unknown;
  Object.defineProperty(Error, 'prepareStackTrace', { value: intercept, configurable: true });
  try {
    stack = Reflect.get(error, 'stack');
  } catch (sites) {
    stack = sites;
  } finally {
    if (own) Object.defineProperty(Error, 'prepareStackTrace', own);
    else Reflect.deleteProperty(Error, 'prepareStackTrace');
  }
  if (Array.isArray(stack)) stack = format ? format(copy as Error, stack) : ['Error', ...stack].join('\n    at ');
  return Object.defineProperty(copy, 'stack', { value: stack });
}
