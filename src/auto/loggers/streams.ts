import { callerText } from '../../capture/stacks/parse.js';
import { lineOfArguments } from '../../integrations/logging/line-arguments.js';
import { mayHoldStack } from '../../integrations/logging/stack-text.js';
import { takeLine } from '../../integrations/logging/take-line.js';
import { before, contained } from '../packages/patch.js';
import type { Host } from '../watcher.js';

/**
 * Writes that are ignored: `console` has its own watcher, which may be off on purpose, and winston's lines are taken
 * after the write.
 */
const SEEN_ELSEWHERE = /node:internal\/console|[/\\]winston[/\\]/;

/**
 * For loggers that no hook knows: a stack that is written to standard output or error during a request. Its level is
 * unknown, so it counts only as the sole explanation of a 5xx.
 */
export function watchStreams(host: Host): void {
  for (const name of ['stdout', 'stderr']) {
    const { get, configurable } = Object.getOwnPropertyDescriptor(process, name) ?? {};
    if (!get || !configurable) continue;
    let isFollowed = false;
    // The stream is patched only when the application asks for it, since creating it makes its file descriptor
    // non-blocking.
    Object.defineProperty(process, name, {
      get() {
        const stream: object = get.call(process);
        if (!isFollowed) {
          isFollowed = true;
          contained(host, follow)(host, stream, name);
        }
        return stream;
      },
    });
  }
}

/** Patches `_write` and not `write`, since pino chooses its destination by whether `write` has been replaced. */
function follow(host: Host, stream: object, name: string): void {
  const write = before(host, stream, '_write', (chunk: string | Buffer) => {
    if (!host.reports.isRequestClean() || !mayHoldStack(chunk)) return;
    if (SEEN_ELSEWHERE.test(callerText(write, 8))) return;
    const line = lineOfArguments(name, false, [String(chunk)]);
    if (line.error) takeLine(host, line, write);
  });
}
