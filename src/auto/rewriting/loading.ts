import { failureText } from '../../capture/warnings.js';
import { nodeInternals } from '../node-internals.js';
import type { Host } from '../watcher.js';
import { rewriteRequired } from './loading/commonjs.js';
import { findProgram } from './loading/files.js';
import { checkImports, rewriteImported } from './loading/imports.js';
import { watchObservers } from './loading/observers.js';
import { Rewriter } from './loading/rewriter.js';
import type { RewrittenScripts } from './scripts.js';

/**
 * Has the application's files rewritten from now on, as they load. Returns why not, if none can be.
 *
 * It uses no load hook. Having one changes how Node.js loads CommonJS, and a later hook would be given our text. Each
 * file is rewritten just before V8 compiles it.
 */
export function rewriteOnLoad(host: Host, scripts: RewrittenScripts): string | undefined {
  try {
    const node = nodeInternals();
    checkImports(node);
    const obstacle = watchObservers(node);
    if (obstacle()) return obstacle();
    const rewriter = new Rewriter(host, scripts, node, obstacle);
    findProgram();
    rewriteRequired(rewriter, node);
    rewriteImported(rewriter, node);
    return undefined;
  } catch (failure) {
    return failureText(failure);
  }
}
