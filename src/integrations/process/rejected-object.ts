import type { Debugger } from 'node:inspector';
import { errorCode, errorMessage } from '../../render/errors.js';
import { isReadable } from '../../render/reflect.js';
import { pauseHere } from '../inspector/pause.js';

/** The message of `ERR_UNHANDLED_REJECTION` for a reason that is an object. Any other reason is quoted whole. */
const NAMES_AN_OBJECT = /with the reason "(?:#<.*>|\[object .*\])"\.$/;

const NODE_MODULE = 'node:internal/process/promises';

/**
 * For a promise that was rejected with an object that is no Error, Node.js raises an error of its own, which says only
 * `#<Object>`. While `work` runs, that error has the object as its cause, and the object's message.
 */
export function withRejectedObject(error: unknown, work: () => void): void {
  const isNodeError = isReadable(error) && errorCode(error) === 'ERR_UNHANDLED_REJECTION';
  const nodeError = error as Error;
  const reason = isNodeError && NAMES_AN_OBJECT.test(nodeError.message) ? reasonOnStack() : undefined;
  const restore = isReadable(reason) ? attachReason(nodeError, reason) : undefined;
  try {
    work();
  } finally {
    restore?.();
  }
}

/**
 * Gives Node's error the reason as its cause. Returns the function that undoes that, since Node.js has yet to print the
 * error.
 */
function attachReason(nodeError: Error, cause: object): () => void {
  const { message, stack } = nodeError;
  const better = errorMessage(cause) || message;
  Object.assign(nodeError, { message: better, cause });
  if (typeof stack === 'string') nodeError.stack = stack.replace(message, () => better);
  return () => delete Object.assign(nodeError, { message, stack }).cause;
}

/**
 * The reason is still a variable of the function that is raising the error, where a debugger can read it. The other
 * ways to it change every healthy process: a listener keeps it from ending, and a wrapper of `process.emit` shows in
 * its stack traces.
 */
function reasonOnStack(): unknown {
  let reason: unknown;
  try {
    pauseHere(({ connection, callFrames, scripts }) => {
      const { callFrameId } =
        callFrames.find(({ location }) => scripts.get(location.scriptId)?.url === NODE_MODULE) ?? {};
      const call = { callFrameId, expression: 'reason', silent: true };
      const { result, exceptionDetails } = connection.post<Debugger.EvaluateOnCallFrameReturnType>(
        'Debugger.evaluateOnCallFrame',
        call,
      );
      if (!exceptionDetails) [reason] = connection.valuesOf([result]);
    });
  } catch {
    // The error is then captured as Node.js made it.
  }
  return reason;
}
