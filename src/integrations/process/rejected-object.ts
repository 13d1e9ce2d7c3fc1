import type { Debugger, Session } from 'node:inspector';
import { errorCode, errorMessage } from '../../render/errors.js';
import { isReadable } from '../../render/reflect.js';

/** How Node.js words a reason that is an object. Any other is in its message whole. */
const NAMES_AN_OBJECT = /with the reason "(?:#<.*>|\[object .*\])"\.$/;

const NODE_MODULE = 'node:internal/process/promises';
const HANDOVER = 'ffdc.reason';

/**
 * For a promise that was rejected with an object that is no Error, Node.js raises an error of its own, which says only
 * `#<Object>`. While `work` runs, that error has the object as its cause, and the object's message.
 */
export function withRejectedObject(error: unknown, work: () => void): void {
  const isStandIn = isReadable(error) && errorCode(error) === 'ERR_UNHANDLED_REJECTION';
  const standIn = error as Error;
  const reason = isStandIn && NAMES_AN_OBJECT.test(standIn.message) ? reasonOnStack() : undefined;
  const restore = isReadable(reason) ? lend(standIn, reason) : undefined;
  try {
    work();
  } finally {
    restore?.();
  }
}

/** Returns the function that undoes it, since Node.js has yet to print the error. */
function lend(standIn: Error, cause: object): () => void {
  const { message, stack } = standIn;
  const better = errorMessage(cause) || message;
  Object.assign(standIn, { message: better, cause });
  if (typeof stack === 'string') standIn.stack = stack.replace(message, () => better);
  return () => delete Object.assign(standIn, { message, stack }).cause;
}

/**
 * The reason is still a variable of the function that is raising the error, where a debugger can read it. The other
 * ways to it change every healthy process: a listener keeps it from ending, and a wrapper of `process.emit` shows in
 * its stack traces.
 */
function reasonOnStack(): unknown {
  const handover = globalThis as Record<symbol, unknown>;
  let session: Session | undefined;
  try {
    const inspector = process.getBuiltinModule('node:inspector');
    // Somebody's own debugger would stop here too.
    if (inspector.url() !== undefined) return undefined;
    session = new inspector.Session();
    session.connect();
    pauseAndHandOver(session);
    return handover[Symbol.for(HANDOVER)];
  } catch {
    // The inspector is not permitted, or not built in.
    return undefined;
  } finally {
    session?.disconnect();
    delete handover[Symbol.for(HANDOVER)];
  }
}

/** A session on its own thread answers each message before `post` returns. */
function pauseAndHandOver(session: Session): void {
  let script: string | undefined;
  const isRaising = ({ location }: Debugger.CallFrame): boolean => location.scriptId === script;
  session.on('Debugger.scriptParsed', ({ params }) => {
    if (params.url === NODE_MODULE) script = params.scriptId;
  });
  session.on('Debugger.paused', ({ params }) => {
    const callFrameId = params.callFrames.find(isRaising)?.callFrameId;
    const expression = `void (globalThis[Symbol.for('${HANDOVER}')] = reason)`;
    if (callFrameId) session.post('Debugger.evaluateOnCallFrame', { callFrameId, expression, silent: true });
  });
  session.post('Debugger.enable');
  session.post('Debugger.pause');
}
