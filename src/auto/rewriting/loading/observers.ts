import type { NodeInternals } from '../node-internals.js';

const COVERAGE = 'V8 is measuring coverage';

/**
 * Debuggers, coverage and policies all need the text as it was written. The returned function gives the reason while
 * one of them is at work.
 */
export function watchObservers({ require, binding }: NodeInternals): () => string | undefined {
  const { getOptionValue } = require('internal/options');
  const option = ['--experimental-policy', '--inspect', '--experimental-test-coverage'].find((name) =>
    getOptionValue(name),
  );
  let reason = option ? `Node.js runs with ${option}` : process.env.NODE_V8_COVERAGE ? COVERAGE : undefined;
  const { Connection, url } = binding('inspector');
  if (!reason) {
    // Every inspector session of this thread sends its messages through here.
    const { dispatch } = Connection.prototype;
    Connection.prototype.dispatch = function (this: unknown, message: string): unknown {
      if (message.includes('"method":"Profiler.startPreciseCoverage"')) reason = COVERAGE;
      return dispatch.call(this, message);
    };
  }
  return () => reason ?? (url() === undefined ? undefined : 'the inspector’s port is open');
}
