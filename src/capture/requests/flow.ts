import type { AsyncLocalStorage } from 'node:async_hooks';
import { attachments } from '../../render/attachments.js';
import { keepLastMatch } from '../../render/last-match.js';
import { isObjectLike, isReadable, ownProperty } from '../../render/reflect.js';
import type { ActiveRequest, Response } from './active-request.js';
import { Breadcrumb, type Step } from './breadcrumb.js';
import { type ContextValue, WeakContextValue } from './context-value.js';
import { type CopyMemory, OwnMemory } from './copy-memory.js';
import { OpenRequests } from './open-requests.js';
import type { OutgoingCall } from './outgoing-call.js';
import { type Body, beforeEachPart, subscribeToRequests } from './request-starts.js';
import { type LiveRequest, TrackedRequest } from './tracked-request.js';

/** What is known about a function and the asynchronous work that it starts. */
export interface Flow {
  /** The values of the `withContext` calls around it, outermost first. */
  readonly values: readonly ContextValue[];
  readonly trail: Breadcrumb[];
  /** Its last outgoing calls, or those of its open request. Absent if the flow keeps none. */
  readonly calls?: OutgoingCall[] | undefined;
  /** The request that it serves. Other copies of the package use this name. */
  readonly served?: TrackedRequest | undefined;
  /** Absent if the flow keeps no breadcrumbs. */
  readonly memory?: OwnMemory | undefined;
}

export type RequestFlow = Flow & { served: TrackedRequest };

const MAX_BREADCRUMBS = 32;
const MAX_VALUES = 32;
const NO_FLOW: Flow = { values: [], trail: [] };

/** How many connections this thread has accepted. Counting them costs next to nothing, and is no I/O. */
let connections = 0;
process.getBuiltinModule('node:diagnostics_channel').subscribe('net.server.socket', () => connections++);

/** Hides a flow. Node.js 20 and 22 put a store on each promise and timer, where printing one would show secrets. */
class FlowHandle {
  readonly #flow: Flow;

  constructor(flow: Flow) {
    this.#flow = flow;
  }

  open(): Flow {
    return this.#flow;
  }
}

/** The flows of one instance. They keep none of the application's objects alive, but for those of an open request. */
export class Flows {
  readonly memory: CopyMemory;
  /** Made on first use: on Node.js 20 and 22, an AsyncLocalStorage slows every promise in the process. */
  #storage: AsyncLocalStorage<FlowHandle> | undefined;
  /** The flow of code that runs in no other. */
  readonly #outside: Flow;
  readonly #connectionsAtStart = connections;
  readonly #byRequest = attachments<{ flow: RequestFlow; live: LiveRequest }>();
  readonly #open = new OpenRequests((request) => this.#copying(() => request.release(this.memory)));
  readonly #listeners: ((flow: RequestFlow) => void)[] = [];
  #unsubscribe: (() => void) | undefined;
  #isCopying = false;

  constructor(memory: CopyMemory) {
    this.memory = memory;
    this.#outside = { values: [], trail: [], calls: [], memory: new OwnMemory(memory) };
  }

  get current(): Flow {
    // In a server, code that has lost its flow may be serving anyone, so it shares no trail with other such code.
    return this.#entered() ?? (connections === this.#connectionsAtStart ? this.#outside : NO_FLOW);
  }

  /** An inner flow starts from a copy of its parent's trail, so that two under one parent never see each other's. */
  run<Result>(value: unknown, work: () => Result): Result {
    this.separateRequests();
    const {
      values,
      trail,
      calls: outer = [],
      served,
      memory = new OwnMemory(this.memory),
    } = this.#entered() ?? NO_FLOW;
    const held =
      served?.asContextValue(value, isReadable(value) && ownProperty(value, 'raw')) ?? new WeakContextValue(value);
    const calls = served && served.openIndex >= 0 ? outer : [...outer];
    const flow = { values: [...values.slice(1 - MAX_VALUES), held], trail: [...trail], calls, served, memory };
    served?.addInnerFlow(flow.trail, held);
    try {
      return this.#store().run(new FlowHandle(flow), work);
    } finally {
      if (held instanceof WeakContextValue) this.#copying(() => held.release(this.memory));
    }
  }

  /** Gives the rest of the running callback this flow. */
  enter(flow: Flow): void {
    if (this.current !== flow) this.#store().enterWith(new FlowHandle(flow));
  }

  /** Runs work of ffdc's for a flow's request, from a timer or an event that may have another's. */
  within(flow: Flow, work: () => void): void {
    if (this.current.served === flow.served) work();
    else this.#store().run(new FlowHandle(flow), work);
  }

  /** Returns a function that runs work in the current flow, if that has been lost by then. Other contexts stay. */
  keep(): (work: () => void) => void {
    const flow = this.current;
    return (work) =>
      this.current.values.includes(flow.values.at(-1) as ContextValue)
        ? work()
        : this.#store().run(new FlowHandle(flow), work);
  }

  /** Adds a copy of the step to the current trail. For a step that is not complete yet, see `reserve`. */
  add(step: Step): void {
    this.reserve(step.time)?.(() => step);
  }

  /** Adds a breadcrumb with at most a short message to the current trail, if there is one. Returns a function that fills it. */
  reserve(time: number, message?: string): ((stepOf: () => Step) => void) | undefined {
    this.separateRequests();
    const { trail, memory } = this.current;
    // A formatter that logs would be run again for its own line.
    if (!memory || this.#isCopying) return undefined;
    const crumb = new Breadcrumb(time, message);
    if (trail.length === MAX_BREADCRUMBS) trail.shift();
    trail.push(crumb);
    return (stepOf) =>
      this.#copying(() => {
        crumb.copy(stepOf(), this.memory);
        memory.add(crumb);
      });
  }

  /** From now on, each request to a server of Node's has a flow of its own, with or without `withContext`. */
  separateRequests(): void {
    this.#unsubscribe ??= subscribeToRequests(this.#begin, this.#finish);
  }

  /** The requests that have not ended, in no order. */
  get open(): readonly TrackedRequest[] {
    return this.#open.all;
  }

  /** Calls back just before the handler of each request that has a flow of its own. */
  onRequest(listener: (flow: RequestFlow) => void): void {
    this.#listeners.push(listener);
  }

  /** The request's flow, also where the code that asks has lost it. */
  ofRequest(request: ActiveRequest['request'], response: Response): RequestFlow {
    const current = this.#entered();
    const known = this.recognize(request);
    if (current?.served && (current.served === known?.served || current.served.request === request))
      return current as RequestFlow;
    if (known) return known;
    const live = { request, response, route: undefined };
    const flow = { ...(current?.served ? NO_FLOW : this.current), served: new TrackedRequest(live, this.memory) };
    this.#byRequest.set(request, { flow, live });
    // This may be a mock, of whose end nothing tells. So it is held only for this turn, and then by the application.
    this.#open.add(flow.served);
    this.#open.end(flow.served);
    return flow;
  }

  /** The flow of a value that is a request. If that has ended, the flow shows it again in place of its copy. */
  recognize(value: unknown): RequestFlow | undefined {
    const known = isObjectLike(value) ? this.#byRequest.get(value) : undefined;
    known?.flow.served.refer(known.live);
    return known?.flow;
  }

  close(): void {
    this.#unsubscribe?.();
    this.#storage?.disable();
  }

  readonly #begin = (live: LiveRequest, body: Body | undefined): (() => void) => {
    const storage = this.#store();
    const served = new TrackedRequest(live, this.memory);
    // On a connection that is kept alive, the flow before is that of the request before, with the same values.
    const { values } = this.#entered() ?? NO_FLOW;
    const flow = { values, trail: served.trail, calls: [], served, memory: served.memory };
    const handle = new FlowHandle(flow);
    const enter = (): void => {
      this.#byRequest.set(live.request, { flow, live });
      storage.enterWith(handle);
    };
    this.#open.add(served);
    enter();
    for (const listener of this.#listeners) listener(flow);
    if (body) beforeEachPart(body, () => this.#entered()?.served || storage.enterWith(handle));
    return enter;
  };

  readonly #finish = (request: object): void => {
    const known = this.#byRequest.get(request);
    if (known) this.#open.end(known.flow.served);
  };

  #copying(work: () => void): void {
    const wasCopying = this.#isCopying;
    this.#isCopying = true;
    try {
      const restoreMatch = keepLastMatch();
      work();
      restoreMatch();
    } catch {
      // Most likely a stack overflow. An incident then lacks the value, which is no reason to disturb the application.
    } finally {
      this.#isCopying = wasCopying;
    }
  }

  #entered(): Flow | undefined {
    return this.#storage?.getStore()?.open();
  }

  #store(): AsyncLocalStorage<FlowHandle> {
    this.#storage ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<FlowHandle>();
    return this.#storage;
  }
}
