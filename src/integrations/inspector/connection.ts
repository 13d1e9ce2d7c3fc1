import type { Runtime, Session } from 'node:inspector';

const GLOBAL_KEY = 'ffdc.inspector';

/** Why the inspector cannot be used, if so. Sessions share the state of pausing, so ours would disturb a debugger. */
export function inspectorObstacle(): string | undefined {
  if (!process.features.inspector || process.permission?.has('inspector') === false)
    return 'the inspector is not available';
  return process.getBuiltinModule('node:inspector').url() === undefined
    ? undefined
    : 'the inspector is open for a debugger';
}

/** An inspector session on this very thread, which opens no port and answers before a call returns. */
export class Connection {
  readonly #session: Session = new (process.getBuiltinModule('node:inspector').Session)();
  /** The inspector knows objects only by their ids. Values are passed through this object, whose id is known. */
  readonly #holder: { values?: unknown[] | undefined } = {};
  readonly #holderId: string | undefined;

  constructor() {
    const key = Symbol.for(GLOBAL_KEY);
    Object.defineProperty(globalThis, key, { value: this.#holder, configurable: true });
    try {
      this.#session.connect();
      const expression = `this[Symbol.for('${GLOBAL_KEY}')]`;
      this.#holderId = this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId;
    } catch (failure) {
      this.close();
      throw failure;
    } finally {
      Reflect.deleteProperty(globalThis, key);
    }
  }

  /** Also turns this session's debugger off, and lets go of every object that it was told of. */
  close(): void {
    this.#session.disconnect();
  }

  post<Result = unknown>(method: string, params?: object): Result {
    let answer: [Error | null, unknown?] | undefined;
    this.#session.post(method, params, (...given) => {
      answer = given;
    });
    if (!answer || answer[0]) throw answer?.[0] ?? new Error(`The inspector did not answer ${method}`);
    return answer[1] as Result;
  }

  on<Params>(event: string, listener: (params: Params) => void): void {
    this.#session.on(event, ({ params }) => listener(params));
  }

  /** The real values behind the inspector's descriptions. No getter or trap of theirs runs. */
  valuesOf(remotes: readonly Runtime.RemoteObject[]): unknown[] {
    const described = remotes.map(({ objectId, value, unserializableValue }) => ({
      objectId,
      // A string is here already, and may be huge.
      value: typeof value === 'string' ? '' : value,
      unserializableValue,
    }));
    this.#call('function (...values) { this.values = values; }', { arguments: described });
    const { values = [] } = this.#holder;
    this.#holder.values = undefined;
    return values.map((value, at) => (value === '' ? remotes[at]?.value : value));
  }

  /** The inspector's id of an object. */
  idOf(object: object): string | undefined {
    this.#holder.values = [object];
    return this.#call('function () { return this.values.pop(); }', {}).objectId;
  }

  #call(functionDeclaration: string, params: object): Runtime.RemoteObject {
    const call = { objectId: this.#holderId, functionDeclaration, silent: true, ...params };
    return this.post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result;
  }
}
