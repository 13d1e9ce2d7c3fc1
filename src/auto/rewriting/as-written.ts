import { failureText } from '../../capture/warnings.js';
import { type NodeInternals, nodeInternals } from '../node-internals.js';
import type { Host } from '../watcher.js';
import { showDirectPositions } from './as-written/direct-positions.js';
import { checkFunctionText, showFunctionText } from './as-written/function-text.js';
import { type LastThrow, QuotedLines } from './as-written/quoted-lines.js';
import { showStacks } from './as-written/stacks.js';
import type { RewrittenScripts } from './scripts.js';

/**
 * Has stacks, the text of functions and a crash's quoted line show the source as written. Throws if it cannot. Stacks
 * and functions are not patched until the first file loads.
 */
export function showAsWritten(host: Host, scripts: RewrittenScripts, lastThrow: LastThrow): void {
  const node = nodeInternals();
  checkInternals(node);
  checkFunctionText();
  keepCompileNamed();
  scripts.beforeFirst(() => {
    const quotedLines = new QuotedLines(node, scripts, lastThrow);
    try {
      // A preload may have frozen the built-ins since.
      checkFunctionText();
      showStacks(node, scripts, quotedLines);
    } catch (failure) {
      host.notWatching('locals', failureText(failure));
      throw failure;
    }
    showFunctionText();
    showDirectPositions(node, scripts);
    quotedLines.watchCrashes();
  });
}

/** V8 names the frame of Node's `_compile` by the property that holds it, and that is about to hold the loader's wrapper. */
function keepCompileNamed(): void {
  const compile = Reflect.get(process.getBuiltinModule('node:module').prototype, '_compile');
  if (compile.name === '') Reflect.defineProperty(compile, 'name', { value: 'Module._compile' });
}

function checkInternals({ require, binding }: NodeInternals): void {
  const { prepareStackTraceCallback, fatalExceptionStackEnhancers: enhancers } = require('internal/errors');
  const { setPrepareStackTraceCallback, setEnhanceStackForFatalException } = binding('errors');
  const { arrow_message_private_symbol: arrow, decorated_private_symbol: decorated } = binding('util').privateSymbols;
  const functions = [
    setPrepareStackTraceCallback,
    setEnhanceStackForFatalException,
    enhancers?.beforeInspector,
    enhancers?.afterInspector,
  ];
  const isKnown =
    prepareStackTraceCallback?.length === 3 &&
    functions.every((one) => typeof one === 'function') &&
    [arrow, decorated].every((one) => typeof one === 'symbol');
  if (!isKnown) throw new Error('this Node.js formats stacks in an unknown way');
}
