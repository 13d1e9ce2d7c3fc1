import type { Runtime } from 'node:inspector';

// biome-ignore lint/suspicious/noExplicitAny: Node's internals have no types
export type Untyped = any;

/** Node's own modules and bindings. They are no public API, so check the shape of whatever is taken from them. */
export interface NodeInternals {
  /** Takes a name such as `internal/modules/esm/utils`. */
  require(name: string): Untyped;
  binding(name: string): Untyped;
}

/** The major versions of Node.js whose internals have been read and tested. */
const KNOWN_VERSIONS = [20, 22, 24, 26];
const HOLDER = 'ffdc.internals';

let found: NodeInternals | undefined;

/** Throws, with the reason, on an unknown version of Node.js or where the inspector is denied. */
export function nodeInternals(): NodeInternals {
  if (found) return found;
  const major = Number.parseInt(process.versions.node, 10);
  if (!KNOWN_VERSIONS.includes(major)) throw new Error(`this version of ffdc does not know Node.js ${major}`);
  if (!process.features.inspector) throw new Error('this Node.js has no inspector');
  if (Reflect.has(process, 'permission')) throw new Error('the inspector is not available under the permission model');
  const require = requireSeenBy(Reflect.get(process.getBuiltinModule('node:module'), '_initPaths'));
  const binding = require?.name === 'requireBuiltin' && require('internal/bootstrap/realm').internalBinding;
  if (typeof binding !== 'function') throw new Error('the module loader of this Node.js is not as expected');
  found = { require, binding };
  return found;
}

/** The variable `require` around one of Node's functions. The session lasts for this call, and never turns the debugger on. */
function requireSeenBy(inner: unknown): Untyped {
  const holder: { inner: unknown; require?: unknown } = { inner };
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const post = (method: string, params: object): Untyped => {
    let answer: unknown;
    session.post(`Runtime.${method}`, params, (_, given) => {
      answer = given;
    });
    return answer;
  };
  const propertiesOf = (object?: Runtime.RemoteObject): Runtime.GetPropertiesReturnType | undefined =>
    post('getProperties', { objectId: object?.objectId, ownProperties: true });
  const held = `globalThis[Symbol.for('${HOLDER}')]`;
  session.connect();
  try {
    Object.defineProperty(globalThis, Symbol.for(HOLDER), { value: holder, configurable: true });
    const { internalProperties } = propertiesOf(post('evaluate', { expression: `${held}.inner` })?.result) ?? {};
    const scopes = internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value;
    post('callFunctionOn', {
      objectId: scopes?.objectId,
      functionDeclaration: `function () { ${held}.require = this[0].object.require; }`,
    });
    return holder.require;
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(HOLDER));
    session.disconnect();
  }
}
