import { types } from 'node:util';
import { requireStackRoom } from '../../capture/stack-room.js';
import type { Connection } from '../inspector/connection.js';

const NODE_FORMATTER = 'ErrorPrepareStackTrace';

/**
 * Node.js writes an error's stack when it is first read, with the name and message of that moment. The inspector reads
 * it to describe the error, before a `catch` can change them. So Node's formatter is given a wrapper that throws at the
 * inspector, which leaves the stack unwritten. A formatter of the application's is left alone.
 */
export class LazyStacks {
  readonly #connection: Connection;
  readonly #isOurCodeRunning: () => boolean;
  #isDescribing = false;
  #undo: (() => void) | undefined;

  /** `isOurCodeRunning` spares the question to the inspector, which takes longer than formatting the stack. */
  constructor(connection: Connection, isOurCodeRunning: () => boolean) {
    this.#connection = connection;
    this.#isOurCodeRunning = isOurCodeRunning;
  }

  turnOn(): void {
    const format = Error.prepareStackTrace;
    if (this.#undo || format?.name !== NODE_FORMATTER) return;
    const { [NODE_FORMATTER]: wrapper } = {
      [NODE_FORMATTER]: (error: Error, sites: NodeJS.CallSite[]): unknown => {
        if (this.#undo && types.isNativeError(error) && this.#isInspectorAsking()) throw undefined;
        return format(error, sites);
      },
    };
    Reflect.set(Error, 'prepareStackTrace', wrapper);
    this.#undo = () => Error.prepareStackTrace === wrapper && Reflect.set(Error, 'prepareStackTrace', format);
  }

  turnOff(): void {
    this.#undo?.();
    this.#undo = undefined;
  }

  /** For `work` that has the inspector describe an error outside a pause. */
  describing<Result>(work: () => Result): Result {
    this.#isDescribing = true;
    try {
      return work();
    } finally {
      this.#isDescribing = false;
    }
  }

  #isInspectorAsking(): boolean {
    try {
      if (this.#isDescribing) return true;
      if (this.#isOurCodeRunning()) return false;
      requireStackRoom();
      return this.#connection.isPaused;
    } catch {
      return false;
    }
  }
}
