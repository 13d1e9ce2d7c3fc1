import { routeOf } from '../../capture/failures/failure-key.js';
import { type Route, sentStatus } from '../../capture/requests/active-request.js';
import type { RequestFlow } from '../../capture/requests/flow.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import type { RoutedRequest } from '../../integrations/routes/express-route.js';
import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { HANG } from '../../record/incident.js';
import { defaultRoute } from '../frameworks/requests.js';
import { contained } from '../packages/patch.js';
import type { Host, Watcher } from '../watcher.js';
import { waitsOnPurpose } from './long-polls.js';
import { Pools } from './pools.js';
import { uploadProgress } from './uploads.js';

/** How often open requests are looked at: thirty times within `hangMs`, but within these bounds. */
const [MIN_SWEEP_MS, MAX_SWEEP_MS] = [10, 250];

/** A request that has had no answer for a third of `hangMs`. */
interface Slow {
  flow: RequestFlow;
  /** When it began, or when its upload last moved. */
  since: number;
  progress: number | undefined;
  /** Read while the request is open, since its client may leave. */
  route: () => Route;
  /** Express's route when that was read. Reading takes too long to repeat at each sweep for thousands of long polls. */
  reached: unknown;
  isSettled: boolean;
}

/** Records the requests that get no answer. One timer serves all of them, and runs only while any is open. */
export const hangsWatcher: Watcher = {
  name: 'hangs',
  start(host) {
    host.reports.watch();
    const hangs = new Hangs(host);
    host.internals.flows.onRequest(hangs.startSweeping);
    host.watching('hangs');
  },
};

class Hangs {
  readonly #host: Host;
  readonly #pools: Pools;
  readonly #slow = new Map<TrackedRequest, Slow>();
  #stopTimer: (() => void) | undefined;
  #sweptAt = 0;
  /** When the event loop last turned again after it had been blocked for long. Waiting for that is no hang. */
  #resumedAt = 0;

  constructor(host: Host) {
    [this.#host, this.#pools] = [host, new Pools(host)];
  }

  readonly startSweeping = (): void => {
    if (this.#stopTimer) return;
    this.#sweptAt = monotonicNow();
    const interval = Math.min(MAX_SWEEP_MS, Math.max(MIN_SWEEP_MS, this.#hangMs / 30));
    this.#stopTimer = repeatEvery(interval, contained(this.#host, this.#sweep));
  };

  get #hangMs(): number {
    return this.#host.internals.facts().settings.hangMs;
  }

  readonly #sweep = (): void => {
    const { flows } = this.#host.internals;
    const [now, hangMs] = [monotonicNow(), this.#hangMs];
    if (now - this.#sweptAt > Math.max(hangMs / 3, 2 * MAX_SWEEP_MS)) this.#resumedAt = now;
    this.#sweptAt = now;
    for (const [served, slow] of this.#slow) {
      if (!slow.isSettled) this.#check(served, slow, now, hangMs);
      if (served.openIndex < 0) this.#slow.delete(served);
    }
    for (const served of flows.open) {
      if (this.#slow.has(served) || sentStatus(served) !== undefined) continue;
      const progress = uploadProgress(served);
      const flow = (progress !== undefined || now - served.startedAt >= hangMs / 3) && flows.recognize(served.request);
      if (flow)
        this.#slow.set(served, {
          flow,
          since: served.startedAt,
          progress,
          route: served.route ?? defaultRoute(served),
          reached: reachedRoute(served),
          isSettled: false,
        });
    }
    if (flows.open.length + this.#slow.size > 0) return;
    this.#stopTimer?.();
    this.#stopTimer = undefined;
  };

  #check(served: TrackedRequest, slow: Slow, now: number, hangMs: number): void {
    const { hasClientLeft } = served;
    const progress = hasClientLeft ? slow.progress : uploadProgress(served);
    // NaN, for a request that waits for its client, differs from itself.
    if (progress !== slow.progress) [slow.since, slow.progress] = [now, progress];
    const isOver = sentStatus(served) !== undefined || served.openIndex < 0;
    if (!isOver && !hasClientLeft && (served.route || reachedRoute(served) !== slow.reached))
      [slow.route, slow.reached] = [served.route ?? defaultRoute(served), reachedRoute(served)];
    const waited = now - Math.max(slow.since, this.#resumedAt);
    const isHung = hasClientLeft ? waited >= hangMs / 3 : !isOver && waited >= hangMs;
    slow.isSettled = isHung || isOver || hasClientLeft;
    if (isHung)
      this.#report(
        slow,
        hasClientLeft ? `The client gave up after ${seconds(waited)}` : `No answer had begun after ${seconds(hangMs)}`,
      );
  }

  #report({ flow, route }: Slow, what: string): void {
    const { served, calls = [] } = flow;
    const { internals, reports } = this.#host;
    const described = { request: served.request, response: served.response, route };
    if (waitsOnPurpose(described, internals.facts().settings.longPolls)) return;
    const pending = calls.find(({ ms }) => ms === undefined) ?? calls.findLast(({ isReceiving }) => isReceiving);
    const pools = this.#pools.all();
    const full = pools.find(({ waiting }) => waiting > 0);
    const message = [
      what,
      pending &&
        `Its ${pending.method} to ${pending.origin} ${pending.isReceiving ? 'has only part of its answer' : 'is pending'}`,
      !pending && full && `A ${full.name} pool has ${full.waiting} waiting for a connection`,
    ];
    const error = new Error(message.filter(Boolean).join('. '));
    Object.defineProperties(error, { name: { value: HANG }, stack: { value: `${HANG}: ${error.message}` } });
    const context = pools.map(({ pool }) => pool);
    reports.countHang({ ...flow, trail: served.latestTrail }, routeOf(described), error, context);
  }
}

function reachedRoute({ request }: TrackedRequest): unknown {
  return (request as RoutedRequest).route;
}

function seconds(milliseconds: number): string {
  return `${Number((milliseconds / 1000).toFixed(1))} s`;
}
