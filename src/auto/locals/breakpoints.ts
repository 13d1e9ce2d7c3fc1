import type { Debugger } from 'node:inspector';
import type { Connection } from '../inspector/connection.js';

/** V8's breakpoints are active only while somebody needs them. At other times a `debugger` statement does not pause. */
export class Breakpoints {
  readonly #connection: Connection;
  readonly #users = new Set<object>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Nothing, if the script has been collected or the place has one already. */
  set(location: Debugger.Location, condition = ''): Debugger.SetBreakpointReturnType | undefined {
    try {
      return this.#connection.post('Debugger.setBreakpoint', { location, condition });
    } catch {
      return undefined;
    }
  }

  remove(breakpointId: string): void {
    this.#connection.post('Debugger.removeBreakpoint', { breakpointId });
  }

  need(user: object, isNeeded: boolean): void {
    if (isNeeded) this.#users.add(user);
    else this.#users.delete(user);
    this.#connection.post('Debugger.setBreakpointsActive', { active: this.#users.size > 0 });
  }
}
