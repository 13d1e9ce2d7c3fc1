import type { NodeInternals } from '../../node-internals.js';

const DEBUGGER = 'the inspector is open for a debugger';
const DEBUGGER_KEY = 'ffdc.debugger';
const COVERAGE = 'V8 is measuring coverage';
/** The last asks for a core dump with the frames of the throw, which an inserted catch block would have left. */
const OPTIONS = ['--experimental-policy', '--experimental-test-coverage', '--abort-on-uncaught-exception'];

/**
 * Debuggers, coverage and policies all need the text as it was written. The returned function gives the reason while
 * one of them is at work.
 */
export function watchObservers({ require, binding }: NodeInternals): () => string | undefined {
  const { getOptionValue } = require('internal/options');
  const option = OPTIONS.find((name) => getOptionValue(name));
  let reason = option ? `Node.js runs with ${option}` : process.env.NODE_V8_COVERAGE ? COVERAGE : undefined;
  const { Connection, url } = binding('inspector');
  // A worker cannot see the main thread's port.
  const { getEnvironmentData, setEnvironmentData } = process.getBuiltinModule('node:worker_threads');
  if (url() !== undefined) setEnvironmentData(DEBUGGER_KEY, true);
  if (getEnvironmentData(DEBUGGER_KEY)) reason ??= DEBUGGER;
  if (!reason) {
    // Every inspector session of this thread sends its messages through here.
    const { dispatch } = Connection.prototype;
    Connection.prototype.dispatch = function (this: unknown, message: string): unknown {
      if (message.includes('"method":"Profiler.startPreciseCoverage"')) reason = COVERAGE;
      return dispatch.call(this, message);
    };
  }
  return () => reason ?? (url() === undefined ? undefined : DEBUGGER);
}
