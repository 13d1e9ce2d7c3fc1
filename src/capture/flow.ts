import type { AsyncLocalStorage } from 'node:async_hooks';

export interface Crumb {
  time: number;
  message: unknown;
  data: unknown;
}

/** What is known about one async flow. Nothing in it is rendered until an incident is written. */
export interface Flow {
  readonly values: readonly unknown[];
  readonly trail: Crumb[];
}

const MAX_CRUMBS = 32;
const MAX_VALUES = 32;

/** How many connections this thread has accepted. Counting them costs next to nothing, and is no I/O. */
let connections = 0;
process.getBuiltinModule('node:diagnostics_channel').subscribe('net.server.socket', () => connections++);

export class Flows {
  /** Made on first use: on Node.js 20 and 22, an AsyncLocalStorage slows every promise in the process. */
  #storage: AsyncLocalStorage<Flow> | undefined;
  /** The flow of code that runs in no other. */
  readonly #outside: Flow = { values: [], trail: [] };
  readonly #connectionsAtStart = connections;
  #isSubscribed = false;

  get current(): Flow {
    // In a server, code that has lost its flow may be serving anyone, so it shares no trail with other such code.
    return (
      this.#storage?.getStore() ??
      (connections === this.#connectionsAtStart ? this.#outside : { values: [], trail: [] })
    );
  }

  /** An inner flow starts from a copy of its parent's trail, so that two under one parent never see each other's. */
  run<Result>(value: unknown, work: () => Result): Result {
    const parent = this.#storage?.getStore();
    const values = parent ? [...parent.values.slice(1 - MAX_VALUES), value] : [value];
    return this.#store().run({ values, trail: parent ? [...parent.trail] : [] }, work);
  }

  add(message: unknown, data: unknown): void {
    this.separateRequests();
    const { trail } = this.current;
    if (trail.length === MAX_CRUMBS) trail.shift();
    trail.push({ time: Date.now(), message, data });
  }

  /** From now on, each request to a `node:http` server has a trail of its own, with or without `withContext`. */
  separateRequests(): void {
    if (this.#isSubscribed) return;
    this.#isSubscribed = true;
    process.getBuiltinModule('node:diagnostics_channel').subscribe('http.server.request.start', this.#onRequest);
  }

  close(): void {
    if (this.#isSubscribed)
      process.getBuiltinModule('node:diagnostics_channel').unsubscribe('http.server.request.start', this.#onRequest);
    this.#storage?.disable();
  }

  readonly #onRequest = (): void => {
    this.#store().enterWith({ values: this.current.values, trail: [] });
  };

  #store(): AsyncLocalStorage<Flow> {
    this.#storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Flow>();
    return this.#storage;
  }
}
