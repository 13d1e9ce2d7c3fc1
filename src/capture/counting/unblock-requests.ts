import type { ControlWatcher } from '../../control/watcher.js';
import type { Counter } from './counter.js';

/** Applies what `ffdc unblock` has asked for since the last tick, and acknowledges it. */
export function applyUnblockRequests(watcher: ControlWatcher | undefined, counter: Counter): void {
  const requests = watcher?.poll() ?? [];
  const { writer } = counter;
  if (requests.length === 0 || !writer) return;
  for (const { all, key = '' } of requests) counter.unblock(all ? undefined : key);
  writer.acknowledge(requests.map(({ request }) => request));
  watcher?.answer(requests, writer.identity.id);
}
