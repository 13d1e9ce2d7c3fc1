import { NOT_KEPT } from '../../render/copy/copy-facts.js';
import { type ActiveRequest, type Response, type Route, sentStatus } from './active-request.js';
import type { ContextValue } from './context-value.js';
import { type CopyMemory, OwnMemory, type Shrinkable } from './copy-memory.js';
import { RequestCopy } from './request-copy.js';

/** The application's own objects for a request. */
export interface LiveRequest extends ActiveRequest {
  /** A framework's own object for the request, such as Fastify's, if `withContext` was given one. */
  wrapper?: object;
}

const NO_REQUEST: ActiveRequest['request'] = Object.freeze({});
const NO_RESPONSE: Response = Object.freeze({ destroyed: true, writableEnded: true });

/**
 * A request as its flows know it. Timers, promises and connections keep a flow alive long after its request, so once
 * the request has ended this holds a copy of it, and in the end nothing.
 */
export class TrackedRequest implements ActiveRequest, Shrinkable {
  readonly memory: OwnMemory;
  /** The breadcrumbs of the flow that began with the request. */
  readonly trail: unknown[] = [];
  /** The request's latest failures. They are kept here so that they are dropped with the copy's details. */
  failures: object[] | undefined;
  /** Belongs to `OpenRequests`. */
  openIndex = -1;
  #live: LiveRequest | undefined;
  #weak: WeakRef<LiveRequest> | undefined;
  #copy: RequestCopy | undefined;
  #isBrief = false;

  constructor(live: LiveRequest, memory: CopyMemory) {
    this.#live = live;
    this.memory = new OwnMemory(memory);
  }

  get #known(): LiveRequest | undefined {
    return this.#live ?? this.#weak?.deref();
  }

  get request(): ActiveRequest['request'] {
    return (this.#known ?? this.#copy)?.request ?? NO_REQUEST;
  }

  /** The request, unless its copy has been dropped. */
  get shown(): object | undefined {
    return (this.#known ?? this.#copy)?.request;
  }

  get response(): Response {
    return (this.#known ?? this.#copy)?.response ?? NO_RESPONSE;
  }

  get route(): (() => Route) | undefined {
    return (this.#known ?? this.#copy)?.route;
  }

  set route(route: (() => Route) | undefined) {
    const live = this.#known;
    if (live) live.route = route;
  }

  get bytes(): number {
    return (this.#copy?.bytes ?? 0) + 8 * this.trail.length + 768 * (this.failures?.length ?? 0);
  }

  /** A value for `withContext` that follows this request to its copy, if the value is the request or wraps it. */
  asContextValue(value: unknown, raw: unknown): ContextValue | undefined {
    const live = this.#live;
    if (!live || (value !== live.request && raw !== live.request)) return undefined;
    if (value === live.request) return new RequestValue(this, false);
    live.wrapper ??= value as object;
    return live.wrapper === value ? new RequestValue(this, true) : undefined;
  }

  get wrapper(): object | undefined {
    return (this.#known ?? this.#copy)?.wrapper;
  }

  /** Replaces the application's objects by a copy. A handler whose client has left may still answer, so those stay in sight. */
  release(memory: CopyMemory): void {
    const live = this.#live;
    if (!live) return;
    this.#live = undefined;
    if (!live.response.writableEnded) this.refer(live);
    this.memory.end();
    this.#copy = new RequestCopy(live, live.wrapper, sentStatus(live), memory);
    memory.add(this);
  }

  /** Shows the application's objects again, for as long as the application keeps them alive. */
  refer(live: LiveRequest): void {
    if (!this.#live) this.#weak ??= new WeakRef(live);
  }

  shrink(): void {
    this.failures = undefined;
    if (this.#isBrief) [this.#copy, this.trail.length] = [undefined, 0];
    this.#copy?.shrink();
    this.#isBrief = true;
  }
}

/** A class, since V8 allocates an object literal's getter in the old generation, where it would keep the request alive. */
class RequestValue implements ContextValue {
  readonly #request: TrackedRequest;
  readonly #isWrapper: boolean;

  constructor(request: TrackedRequest, isWrapper: boolean) {
    [this.#request, this.#isWrapper] = [request, isWrapper];
  }

  get value(): unknown {
    return (this.#isWrapper ? this.#request.wrapper : this.#request.shown) ?? NOT_KEPT;
  }
}
