import type { Runtime, Session } from 'node:inspector';
import { discardConsoleMessages } from './console-messages.js';

const GLOBAL_KEY = 'ffdc.inspector';

/**
 * Whether the inspector listens on a port, as under `--inspect`. Sessions share the state of pausing, so ours would
 * disturb that debugger.
 */
export function isInspectorPortOpen(): boolean {
  return process.getBuiltinModule('node:inspector').url() !== undefined;
}

/** An inspector session on this very thread, which opens no port and answers before a call returns. */
export class Connection {
  readonly #session: Session = new (process.getBuiltinModule('node:inspector').Session)();
  /** The inspector knows objects only by their ids. Values are passed through this object, whose id is known. */
  readonly #holder: { values?: unknown[] | undefined } = {};
  readonly #holderId: string | undefined;
  #isSkippingPauses = false;

  constructor() {
    this.#session.connect();
    discardConsoleMessages(this.#session);
    const key = Symbol.for(GLOBAL_KEY);
    Object.defineProperty(globalThis, key, { value: this.#holder, configurable: true });
    try {
      const expression = `this[Symbol.for('${GLOBAL_KEY}')]`;
      this.#holderId = this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId;
    } finally {
      Reflect.deleteProperty(globalThis, key);
    }
  }

  post<Result = unknown>(method: string, params?: object): Result {
    let answer: [Error | null, unknown?] | undefined;
    this.#session.post(method, params, (...given) => {
      answer = given;
    });
    if (!answer || answer[0]) throw answer?.[0] ?? new Error(`The inspector did not answer ${method}`);
    return answer[1] as Result;
  }

  /**
   * Whether V8 is paused, also before it sends `Debugger.paused`. Only the error of `evaluateOnCallFrame` shows that.
   */
  get isPaused(): boolean {
    let refusal = '';
    this.#session.post('Debugger.evaluateOnCallFrame', { callFrameId: '', expression: '' }, (error) => {
      refusal = error?.message ?? '';
    });
    return refusal.includes('Invalid call frame id');
  }

  refusePauses(): void {
    this.#isSkippingPauses = true;
    this.post('Debugger.setSkipAllPauses', { skip: true });
  }

  withoutPauses<Result>(work: () => Result): Result {
    this.post('Debugger.setSkipAllPauses', { skip: true });
    try {
      return work();
    } finally {
      this.post('Debugger.setSkipAllPauses', { skip: this.#isSkippingPauses });
    }
  }

  on<Params>(event: string, listener: (params: Params) => void): void {
    this.#session.on(event, ({ params }) => listener(params));
  }

  /** Calls the listeners as the inspector would. */
  emit(event: string, params: object): void {
    this.#session.emit(event, { params });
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

  /** Gives `work` the inspector's id of an object, which lasts until it returns. */
  withIdOf<Result>(object: object, work: (objectId: string | undefined) => Result): Result {
    this.#holder.values = [object];
    try {
      return work(this.#call('function () { return this.values[0]; }', { objectGroup: GLOBAL_KEY }).objectId);
    } finally {
      this.#holder.values = undefined;
      this.post('Runtime.releaseObjectGroup', { objectGroup: GLOBAL_KEY });
    }
  }

  #call(functionDeclaration: string, params: object): Runtime.RemoteObject {
    const call = { objectId: this.#holderId, functionDeclaration, silent: true, ...params };
    return this.post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result;
  }
}
