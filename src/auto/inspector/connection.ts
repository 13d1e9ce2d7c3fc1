import type { Runtime, Session } from 'node:inspector';

const DOOR = 'ffdc.inspector';

/** Whether a port is open for a person's debugger. The state of pausing is shared, so ours would get in its way. */
export function isDebuggerInvited(): boolean {
  return process.getBuiltinModule('node:inspector').url() !== undefined;
}

/** An inspector session on this very thread, which opens no port and answers before a call returns. */
export class Connection {
  readonly #session: Session = new (process.getBuiltinModule('node:inspector').Session)();
  /** The inspector knows objects only by their ids. This one, known to both sides, carries values across. */
  readonly #tray: { values?: unknown[] | undefined } = {};
  readonly #trayId: string | undefined;
  #isRefusing = false;

  constructor() {
    this.#session.connect();
    const door = Symbol.for(DOOR);
    Object.defineProperty(globalThis, door, { value: this.#tray, configurable: true });
    try {
      const expression = `this[Symbol.for('${DOOR}')]`;
      this.#trayId = this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId;
    } finally {
      Reflect.deleteProperty(globalThis, door);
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

  /** Also while V8 prepares to tell of a pause. Only the way in which it refuses a command shows that. */
  get isPaused(): boolean {
    let refusal = '';
    this.#session.post('Debugger.evaluateOnCallFrame', { callFrameId: '', expression: '' }, (error) => {
      refusal = error?.message ?? '';
    });
    return refusal.includes('Invalid call frame id');
  }

  refusePauses(): void {
    this.#isRefusing = true;
    this.post('Debugger.setSkipAllPauses', { skip: true });
  }

  withoutPauses<Result>(work: () => Result): Result {
    this.post('Debugger.setSkipAllPauses', { skip: true });
    try {
      return work();
    } finally {
      this.post('Debugger.setSkipAllPauses', { skip: this.#isRefusing });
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
      value,
      unserializableValue,
    }));
    this.#call('function (...values) { this.values = values; }', { arguments: described });
    const { values = [] } = this.#tray;
    this.#tray.values = undefined;
    return values;
  }

  /** Gives `work` the inspector's id of an object, which lasts until it returns. */
  withIdOf<Result>(object: object, work: (objectId: string | undefined) => Result): Result {
    this.#tray.values = [object];
    try {
      return work(this.#call('function () { return this.values[0]; }', { objectGroup: DOOR }).objectId);
    } finally {
      this.#tray.values = undefined;
      this.post('Runtime.releaseObjectGroup', { objectGroup: DOOR });
    }
  }

  #call(functionDeclaration: string, params: object): Runtime.RemoteObject {
    const call = { objectId: this.#trayId, functionDeclaration, silent: true, ...params };
    return this.post<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result;
  }
}
