import { type Response, sentStatus } from '../../capture/requests/active-request.js';
import type { RequestFlow } from '../../capture/requests/flow.js';
import { keepLastMatch } from '../../render/last-match.js';
import { prototypesOf } from '../../render/reflect.js';
import { contained } from '../packages/patch.js';
import type { Host } from '../watcher.js';

/** `boundary` is the function of ffdc that Node.js called. */
type Listener = (flow: RequestFlow, status: number, boundary: CallableFunction) => void;

/** What an HTTP/1 response's `writeHead` calls once the status is fixed. */
const STORE_HEADER = '_storeHeader';

/** Calls back for each request that is answered with a 5xx: over HTTP/1 at once, and over HTTP/2 when its stream closes. */
export function watchServerErrors(host: Host, listener: Listener): void {
  const { flows } = host.internals;
  const notify = contained(host, (flow: RequestFlow | undefined, status: number, boundary: CallableFunction) => {
    if (!flow || status < 500) return;
    const restoreMatch = keepLastMatch();
    listener(flow, status, boundary);
    restoreMatch();
  });
  let isPatched = false;

  /** A getter, unlike a wrapper, is in the stack of no error that `writeHead` throws. */
  function patch(prototype: object): void {
    const parent: Record<string, unknown> = Object.getPrototypeOf(prototype);
    function get(this: Response & { req?: object }): unknown {
      try {
        if ((this.statusCode as number) >= 500) notify(flows.recognize(this.req), this.statusCode as number, get);
      } catch {
        // A stack overflow.
      }
      return parent[STORE_HEADER];
    }
    function set(this: object, value: unknown): void {
      Object.defineProperty(this, STORE_HEADER, { value, writable: true, configurable: true, enumerable: true });
    }
    if (!Object.hasOwn(prototype, STORE_HEADER))
      Reflect.defineProperty(prototype, STORE_HEADER, { get, set, configurable: true, enumerable: true });
  }

  flows.onRequest((flow) => {
    const { response } = flow.served;
    if ('respond' in response) {
      const onClose = (): void => notify(flow, sentStatus(flow.served) ?? 0, onClose);
      response.on?.('close', onClose);
    } else if (!isPatched) {
      isPatched = true;
      const prototype = prototypesOf(response).findLast((one) => Object.hasOwn(one, 'assignSocket'));
      if (prototype) patch(prototype);
    }
  });
}
