import { monotonicNow } from '../../providers/clock.js';
import { NOT_KEPT } from '../../render/copy/copy-facts.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import { type ActiveRequest, hasClientLeft, type Response, type Route, sentStatus } from './active-request.js';
import type { Breadcrumb } from './breadcrumb.js';
import { type ContextValue, WeakContextValue } from './context-value.js';
import { type CopyMemory, OwnMemory, type Shrinkable } from './copy-memory.js';
import { RequestCopy } from './request-copy.js';

/** The application's own objects for a request. */
export interface LiveRequest extends ActiveRequest {
  /** A framework's own object for the request, such as Fastify's, if `withContext` was given one. */
  wrapper?: object;
}

const MAX_INNER_FLOWS = 4;
const JUST_ENDED_MS = 250;
const NO_REQUEST: ActiveRequest['request'] = Object.freeze({});
const NO_RESPONSE: Response = Object.freeze({ destroyed: true, writableEnded: true });

/**
 * A request as its flows know it. Timers, promises and connections keep a flow alive long after its request, so once
 * the request has ended this holds a copy of it, and in the end only its method, its URL and its secrets.
 */
export class TrackedRequest implements ActiveRequest, Shrinkable {
  readonly memory: OwnMemory;
  /** By the monotonic clock. */
  readonly startedAt: number = monotonicNow();
  /** The breadcrumbs of the flow that began with the request. */
  readonly trail: Breadcrumb[] = [];
  /** The request's latest failures. They are kept here so that all but the last go with the copy's details. */
  failures: object[] | undefined;
  /** What the watcher `catches` keeps of the request's last error. */
  lastError: { readonly bytes: number } | undefined;
  /** Belongs to `OpenRequests`. */
  openIndex = -1;
  #live: LiveRequest | undefined;
  #weak: WeakRef<LiveRequest> | undefined;
  #copy: RequestCopy | undefined;
  #isBrief = false;
  #hadClientLeft = false;
  #endedAt = 0;
  #innerFlows: { trail: Breadcrumb[]; value: ContextValue }[] | undefined;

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

  get secrets(): FoundSecrets | undefined {
    return this.#copy?.secrets;
  }

  /** The request, unless it could not be copied. */
  get shown(): object | undefined {
    return (this.#known ?? this.#copy)?.request;
  }

  get response(): Response {
    return (this.#known ?? this.#copy)?.response ?? NO_RESPONSE;
  }

  get route(): (() => Route) | undefined {
    return this.#known?.route ?? this.#copy?.route;
  }

  set route(route: (() => Route) | undefined) {
    const live = this.#known;
    if (live) live.route = route;
  }

  /** The breadcrumbs of the flow that `withContext` began last, or else the request's own. */
  get latestTrail(): Breadcrumb[] {
    return this.#innerFlows?.at(-1)?.trail ?? this.trail;
  }

  get hasClientLeft(): boolean {
    return this.#live ? hasClientLeft(this.#live) : this.#hadClientLeft;
  }

  /** Whether it is still open, or ended so recently that its own handlers may be finishing. */
  get hasJustEnded(): boolean {
    return this.#live !== undefined || monotonicNow() - this.#endedAt < JUST_ENDED_MS;
  }

  get bytes(): number {
    return (
      (this.lastError?.bytes ?? 0) +
      (this.#copy?.bytes ?? 0) +
      8 * this.trail.length +
      1024 * (this.failures?.length ?? 0) +
      2048 * (this.#innerFlows?.length ?? 0)
    );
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
    return this.#known?.wrapper ?? this.#copy?.wrapper;
  }

  /** Notes a flow that `withContext` has begun during the request, so that its copies go with the request's. */
  addInnerFlow(trail: Breadcrumb[], value: ContextValue): void {
    this.#innerFlows ??= [];
    if (this.#live && this.#innerFlows.length < MAX_INNER_FLOWS) this.#innerFlows.push({ trail, value });
  }

  /** Replaces the application's objects by a copy. A handler whose client has left may still answer, so those stay in sight. */
  release(memory: CopyMemory): void {
    const live = this.#live;
    if (!live) return;
    this.#live = undefined;
    this.#hadClientLeft = hasClientLeft(live);
    this.#endedAt = monotonicNow();
    if (!live.response.writableEnded) this.refer(live);
    this.memory.end();
    this.#copy = new RequestCopy(live, live.wrapper, sentStatus(live), memory);
    // The application may keep the request, and `live` with it, but not its response.
    if (live.response.writableEnded)
      Object.assign(live, { response: this.#copy.response, route: undefined, wrapper: undefined });
    memory.add(this);
  }

  /** Shows the application's objects again, for as long as the application keeps them alive. */
  refer(live: LiveRequest): void {
    if (!this.#live) this.#weak ??= new WeakRef(live);
  }

  shrink(): void {
    this.failures &&= this.failures.slice(-1);
    this.lastError = undefined;
    this.#copy?.shrink();
    for (const { trail, value } of (this.#isBrief && this.#innerFlows) || []) {
      shorten(trail);
      if (value instanceof WeakContextValue) value.drop();
    }
    if (this.#isBrief) {
      shorten(this.trail);
      this.#innerFlows = undefined;
    }
    this.#isBrief = true;
  }
}

/** The first breadcrumb stays, to show that there were some, and so does any that knows of a secret. */
function shorten(trail: Breadcrumb[]): void {
  const kept = trail.filter(({ secrets, hidden }, index) => index === 0 || secrets || hidden);
  trail.length = 0;
  trail.push(...kept);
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
