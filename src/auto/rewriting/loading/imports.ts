import { attempt } from '../../attempt.js';
import type { NodeInternals, Untyped } from '../../node-internals.js';
import { defineDataProperty } from '../../packages/assignments.js';
import { withoutTypes } from './commonjs.js';
import type { Rewriter } from './rewriter.js';

const TRANSLATORS = 'internal/modules/esm/translators';

/** Throws if the ES module loader is not as expected. */
export function checkImports({ require, binding }: NodeInternals): void {
  const { compileSourceTextModule } = require('internal/modules/esm/utils');
  const isExpected =
    String(compileSourceTextModule).startsWith('function compileSourceTextModule(url, source,') &&
    typeof binding('module_wrap').ModuleWrap === 'function';
  if (!isExpected) throw new Error('the ES module loader of this Node.js is not as expected');
}

/** Rewrites each imported ES module at the last step, on the thread that runs it: after all hooks, and with its types gone. */
export function rewriteImported(rewriter: Rewriter, node: NodeInternals): void {
  const utils = node.require('internal/modules/esm/utils');
  const { compileSourceTextModule } = utils;
  utils.compileSourceTextModule = (url: string, source: unknown, ...rest: unknown[]): unknown => {
    const text = (typeof source === 'string' && rewriter.rewrite(url, source, 'module')) || source;
    const wrap = text !== source && attempt(() => compileSourceTextModule(url, text, ...rest));
    if (wrap === undefined) attempt(() => rewriter.isRefused(text, 'module'));
    return wrap || compileSourceTextModule(url, source, ...rest);
  };
  // The translators keep the functions of `fs` that they first see, so loading them now would pass over a later preload's.
  const module = node.require('internal/bootstrap/realm').BuiltinModule.map.get(TRANSLATORS);
  if (module.loaded) rewriteImportedCommonJs(rewriter, node, module.exports.translators);
  else
    Object.defineProperty(module, 'loaded', {
      get: () => false,
      set(value: boolean) {
        defineDataProperty(module, 'loaded', value);
        rewriteImportedCommonJs(rewriter, node, module.exports.translators);
      },
    });
}

/**
 * The ES module loader compiles some CommonJS itself, without `_compile`: TypeScript, what a required ES module imports,
 * and what a hook has supplied, which is left alone. It finds the named exports with a lexer, which must see the source
 * as written, and it remembers them. So the translator is called with that first, and then with the rewritten text.
 */
function rewriteImportedCommonJs(rewriter: Rewriter, node: NodeInternals, translators: Untyped): void {
  const plain = translators?.get?.('require-commonjs');
  if (!plain) return;
  let isNamedByUrl: boolean | undefined;
  let lastTyped: string | undefined;

  function rewritten(kind: string, url: string, given: Untyped): unknown {
    const path = rewriter.pathOf(url);
    if (path === undefined) return undefined;
    const supplied = isContext(given) ? given.source : given;
    let source: string = typeof supplied === 'string' ? supplied : new TextDecoder().decode(supplied);
    // A context has had its types stripped by the first call.
    if (kind.endsWith('typescript') && !isContext(given)) source = withoutTypes(node, source, url);
    isNamedByUrl ??= node.binding('builtins').natives[TRANSLATORS].includes('compileFunctionForCJSLoader(source, url,');
    const obstacle = kind === 'commonjs' && url !== lastTyped ? 'it is CommonJS that a load hook supplied' : undefined;
    const text = rewriter.rewrite(isNamedByUrl ? url : path, source, 'commonjs', obstacle);
    // The translator compiles it only as it runs, when it is too late to go back to the source.
    if (text === undefined || text === source || rewriter.isRefused(text, 'commonjs')) return undefined;
    return isContext(given) ? { __proto__: null, ...given, source: text } : text;
  }

  // This one strips the types, and then calls the translator for `commonjs`.
  const typed = translators.get('commonjs-typescript');
  if (typed)
    translators.set('commonjs-typescript', function (this: unknown, url: string, ...rest: unknown[]): unknown {
      lastTyped = url;
      return typed.call(this, url, ...rest);
    });

  for (const kind of ['commonjs', 'require-commonjs', 'require-commonjs-typescript']) {
    const translate = translators.get(kind);
    if (!translate) continue;
    translators.set(kind, function (this: unknown, url: string, given: unknown, ...rest: unknown[]): unknown {
      const isLeftToRequire = goesToRequire(kind, given);
      const asWritten = translate.call(this, url, given, ...rest);
      const changed = !isLeftToRequire && attempt(() => rewritten(kind, url, given));
      const last = kind === 'commonjs' ? translate : plain;
      return (changed && attempt(() => last.call(this, url, changed, ...rest))) || asWritten;
    });
  }
}

/** Whether the translator will have `require` load the file, and so `_compile`. */
function goesToRequire(kind: string, given: Untyped): boolean {
  if (!isContext(given)) return given == null;
  return (
    given.source == null ||
    given.isSourceLoadedSynchronously ||
    (kind === 'commonjs' && given.shouldBeReloadedByCJSLoader)
  );
}

/** A translator is given the source itself, or in later versions of Node.js a context that has it. */
function isContext(given: Untyped): boolean {
  return typeof given?.format === 'string';
}
