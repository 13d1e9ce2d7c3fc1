import type { Host } from '../watcher.js';
import type { planOf, SourceType } from './planner/index.js';
import type { RewrittenScripts } from './scripts.js';

/** Has the application's files rewritten from now on, as they load. Returns why not, if none can be. */
export function rewriteOnLoad(_host: Host, scripts: RewrittenScripts): string | undefined {
  const Module = process.getBuiltinModule('node:module');
  const require = Module.createRequire(`${import.meta.dirname}/`);
  const rewrite = (source: string, name: string, type?: SourceType): string => {
    if (/node_modules|dist[/\\](?:cjs|esm)/.test(name)) return source;
    try {
      const planner: { planOf: typeof planOf } = require('../../cjs/auto/planner.js');
      return scripts.add(name, source, planner.planOf(source, type));
    } catch (failure) {
      scripts.leave(name, (failure as Error).message);
      return source;
    }
  };
  const prototype = Module.prototype as unknown as { _compile(...args: unknown[]): unknown };
  const { _compile: compile } = prototype;
  prototype._compile = function (source, path, ...rest) {
    return compile.call(this, rewrite(source as string, path as string), path, ...rest);
  };
  const utils = internalRequire()('internal/modules/esm/utils');
  const { compileSourceTextModule } = utils;
  utils.compileSourceTextModule = (url: string, source: string, ...rest: unknown[]) =>
    compileSourceTextModule(url, rewrite(source, url, 'module'), ...rest);
  return undefined;
}

// biome-ignore lint/suspicious/noExplicitAny: Node's internals have no types
type Untyped = any;

function internalRequire(): (name: string) => Untyped {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  const post = (method: string, params: object): Untyped => {
    let result: unknown;
    session.post(method, params, (_, given) => (result = given));
    return result;
  };
  const { result } = post('Runtime.evaluate', { expression: "process.getBuiltinModule('node:module').register" });
  const scopes = post('Runtime.getProperties', { objectId: result.objectId }).internalProperties.find(
    ({ name }: Untyped) => name === '[[Scopes]]',
  );
  const [closure] = post('Runtime.getProperties', { objectId: scopes.value.objectId }).result;
  const functionDeclaration = 'function () { globalThis.ffdcRequire = this.object.require; }';
  post('Runtime.callFunctionOn', { objectId: closure.value.objectId, functionDeclaration });
  session.disconnect();
  const found = Reflect.get(globalThis, 'ffdcRequire');
  Reflect.deleteProperty(globalThis, 'ffdcRequire');
  return found;
}

export function isOfProgram(packageName: string): boolean {
  return (process.argv[1] ?? '').includes(`/node_modules/${packageName}/`);
}
