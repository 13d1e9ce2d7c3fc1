import { attempt } from '../../attempt.js';
import type { NodeInternals, Untyped } from '../../node-internals.js';
import { standingFor } from '../as-written/function-text.js';
import type { Rewriter } from './rewriter.js';

type Compile = (this: { id?: unknown }, ...args: Untyped[]) => unknown;

const PLAIN_WRAPPER = '(function (exports, require, module, __filename, __dirname) { \n});';
const NODES_OWN = /\bwrapSafe\(filename, content\b/;
/** Orchestrion's wrapper, which several tracers share, and Sentry's around it. They change only the packages that they trace. */
const TRACERS = /\binstrumentator\.getTransformer\(|\bfilesLoadedByHook\b/;

/** Rewrites what `require` loads, ES modules included. A compiler that is set up later, such as ts-node, ends by calling this. */
export function rewriteRequired(rewriter: Rewriter, node: NodeInternals): void {
  const Module: Untyped = process.getBuiltinModule('node:module');
  const { pathToFileURL } = process.getBuiltinModule('node:url');
  const { wrap } = Module;
  const compile: Compile = Module.prototype._compile;
  const isLast = [NODES_OWN, TRACERS].some((known) => known.test(Function.prototype.toString.call(compile)));

  /** The arguments for Node's own `_compile`. */
  function rewritten(isMain: boolean, given: string, path: string, givenFormat?: string): unknown[] | undefined {
    if (rewriter.pathOf(path) === undefined) return undefined;
    const obstacle = !isLast
      ? 'a tool that was loaded before ffdc changes what require compiles. Preload ffdc first'
      : Module.wrap !== wrap || Module.wrapper.join('') !== PLAIN_WRAPPER
        ? 'a tool has changed Module.wrapper'
        : undefined;
    const isTyped = givenFormat?.endsWith('typescript');
    const source = isTyped ? withoutTypes(node, given, path, pathToFileURL(path).href) : given;
    const format = isTyped ? /^(\w+)-/.exec(givenFormat as string)?.[1] : givenFormat;
    if (format !== 'module') {
      const text = rewriter.rewrite(path, source, 'commonjs', obstacle);
      if (text !== undefined) return text === source ? undefined : [text, path, format];
      if (format === 'commonjs' || !process.features.require_module) return undefined;
      if (!node.binding('contextify').containsModuleSyntax(source, path, path)) return undefined;
    }
    // Node.js loads a main script that is an ES module again, by `import`.
    const text = isMain ? source : rewriter.rewrite(pathToFileURL(path).href, source, 'module', obstacle);
    return text === undefined || text === source ? undefined : [text, path, 'module'];
  }

  Module.prototype._compile = function (this: { id?: unknown }, content: unknown, filename: unknown, format: Untyped) {
    // biome-ignore lint/complexity/noArguments: the function keeps the length of the one that it replaces
    const args: unknown[] = [...arguments];
    const isText = typeof content === 'string' && typeof filename === 'string';
    // If the types cannot be stripped, Node.js says so itself.
    const changed = isText ? attempt(() => rewritten(this.id === '.', content, filename, format)) : undefined;
    let hasFailed = changed !== undefined;
    try {
      const result = compile.apply(this, Object.assign([...args], changed));
      hasFailed = false;
      return result;
    } finally {
      const type = changed?.[2] === 'module' ? 'module' : 'commonjs';
      // biome-ignore lint/correctness/noUnsafeFinally: after a `catch`, a crash would quote this file's `throw`
      if (hasFailed && attempt(() => rewriter.isRefused(changed?.[0], type))) return compile.apply(this, args);
    }
  };
  standingFor(compile, Module.prototype._compile);
}

/** Node.js would do this only after `_compile` has been given the source. */
export function withoutTypes(node: NodeInternals, source: string, ...names: string[]): string {
  return node.require('internal/modules/typescript').stripTypeScriptModuleTypes(source, ...names);
}
