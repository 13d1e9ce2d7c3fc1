import type { Debugger, Session } from 'node:inspector';
import { errorCode, errorMessage } from '../../render/errors.js';
import { isReadable } from '../../render/reflect.js';

/** The message of `ERR_UNHANDLED_REJECTION` for a reason that is an object. Any other reason is quoted whole. */
const NAMES_AN_OBJECT = /with the reason "(?:#<.*>|\[object .*\])"\.$/;

const NODE_MODULE = 'node:internal/process/promises';
const REASON_KEY = 'ffdc.reason';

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
  const globals = globalThis as Record<symbol, unknown>;
  let session: Session | undefined;
  try {
    const inspector = process.getBuiltinModule('node:inspector');
    // Somebody's own debugger would stop here too.
    if (inspector.url() !== undefined) return undefined;
    session = new inspector.Session();
    session.connect();
    pauseAndCopyReason(session);
    return globals[Symbol.for(REASON_KEY)];
  } catch {
    // The inspector is not permitted, or not built in.
    return undefined;
  } finally {
    session?.disconnect();
    delete globals[Symbol.for(REASON_KEY)];
  }
}

/** A session on its own thread answers each message before `post` returns. */
function pauseAndCopyReason(session: Session): void {
  let script: string | undefined;
  const isRaising = ({ location }: Debugger.CallFrame): boolean => location.scriptId === script;
  session.on('Debugger.scriptParsed', ({ params }) => {
    if (params.url === NODE_MODULE) script = params.scriptId;
  });
  session.on('Debugger.paused', ({ params }) => {
    const callFrameId = params.callFrames.find(isRaising)?.callFrameId;
    const expression = `void (globalThis[Symbol.for('${REASON_KEY}')] = reason)`;
    if (callFrameId) session.post('Debugger.evaluateOnCallFrame', { callFrameId, expression, silent: true });
  });
  session.post('Debugger.enable');
  session.post('Debugger.pause');
}
