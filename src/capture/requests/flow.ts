import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Hidden } from '../hidden.js';
import type { ActiveRequest, Response } from './active-request.js';
import { attachments } from './attachments.js';
import { type Body, beforeEachPart, subscribeToRequests } from './request-starts.js';

export interface KeptBreadcrumb {
  time: number;
  message: unknown;
  data: unknown;
  hidden?: Hidden | undefined;
}

/** What is known about one async flow. Nothing in it is rendered until an incident is written. */
export interface Flow {
  readonly values: readonly unknown[];
  readonly trail: KeptBreadcrumb[];
  readonly served?: ActiveRequest | undefined;
}

const MAX_BREADCRUMBS = 32;
const MAX_VALUES = 32;
const NO_VALUES: readonly unknown[] = [];

/** How many connections this thread has accepted. Counting them costs next to nothing, and is no I/O. */
let connections = 0;
process.getBuiltinModule('node:diagnostics_channel').subscribe('net.server.socket', () => connections++);

/** Node.js 20 and 22 put a store on each promise and timer, where printing one would show the request's secrets. */
class FlowHandle {
  readonly #flow: Flow;

  constructor(flow: Flow) {
    this.#flow = flow;
  }

  open(): Flow {
    return this.#flow;
  }
}

export class Flows {
  /** Made on first use: on Node.js 20 and 22, an AsyncLocalStorage slows every promise in the process. */
  #storage: AsyncLocalStorage<FlowHandle> | undefined;
  /** The flow of code that runs in no other. */
  readonly #outside: Flow = { values: [], trail: [] };
  readonly #connectionsAtStart = connections;
  readonly #byRequest = attachments<Flow>();
  #unsubscribe: (() => void) | undefined;

  get current(): Flow {
    // In a server, code that has lost its flow may be serving anyone, so it shares no trail with other such code.
    return this.#entered() ?? (connections === this.#connectionsAtStart ? this.#outside : { values: [], trail: [] });
  }

  /** An inner flow starts from a copy of its parent's trail, so that two under one parent never see each other's. */
  run<Result>(value: unknown, work: () => Result): Result {
    const parent = this.#entered();
    const values = parent ? [...parent.values.slice(1 - MAX_VALUES), value] : [value];
    const flow = { values, trail: parent ? [...parent.trail] : [], served: parent?.served };
    return this.#store().run(new FlowHandle(flow), work);
  }

  /** Returns a function that runs work in the current flow, if that has been lost by then. Other contexts stay. */
  keep(): (work: () => void) => void {
    const flow = this.current;
    return (work) =>
      this.current.values.includes(flow.values.at(-1)) ? work() : this.#store().run(new FlowHandle(flow), work);
  }

  add(crumb: KeptBreadcrumb): void {
    this.separateRequests();
    const { trail } = this.current;
    if (trail.length === MAX_BREADCRUMBS) trail.shift();
    trail.push(crumb);
  }

  /** From now on, each request to a server of Node's has a flow of its own, with or without `withContext`. */
  separateRequests(): void {
    this.#unsubscribe ??= subscribeToRequests(this.#begin);
  }

  /** The request's flow, also where the code that asks has lost it. */
  ofRequest(request: ActiveRequest['request'], response: Response): Flow & { served: ActiveRequest } {
    const current = this.#entered();
    const flow = current?.served?.request === request ? current : this.#byRequest.get(request);
    if (flow) return flow as Flow & { served: ActiveRequest };
    const served = { request, response, route: undefined };
    const made = current?.served ? { values: [], trail: [], served } : { ...this.current, served };
    this.#byRequest.set(request, made);
    return made;
  }

  close(): void {
    this.#unsubscribe?.();
    this.#storage?.disable();
  }

  readonly #begin = (served: ActiveRequest, body: Body | undefined): (() => void) => {
    const storage = this.#store();
    // On a connection that is kept alive, the flow before is that of the request before.
    const flow: Flow = { values: this.#entered()?.values ?? NO_VALUES, trail: [], served };
    const sealed = new FlowHandle(flow);
    const enter = (): void => {
      this.#byRequest.set(served.request, flow);
      storage.enterWith(sealed);
    };
    enter();
    if (body) beforeEachPart(body, () => this.#entered()?.served || storage.enterWith(sealed));
    return enter;
  };

  #entered(): Flow | undefined {
    return this.#storage?.getStore()?.open();
  }

  #store(): AsyncLocalStorage<FlowHandle> {
    this.#storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<FlowHandle>();
    return this.#storage;
  }
}
