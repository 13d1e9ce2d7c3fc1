import { withoutOwnFrames } from '../../capture/occurrence.js';
import type { RequestFlow } from '../../capture/requests/flow.js';
import { callerText } from '../../capture/stacks/parse.js';
import { defaultRoute } from '../frameworks/requests.js';
import { activeLocals } from '../locals/watcher.js';
import type { Host, Watcher } from '../watcher.js';
import { watchServerErrors } from './answers.js';
import { CaughtErrors } from './caught-errors.js';
import { JobHandlers } from './job-handlers.js';

const ANSWER_FRAMES = 20;

class Unexplained500 extends Error {
  override get name(): string {
    return 'Unexplained500';
  }
}

/** Captures the errors that the application keeps to itself, where what follows shows that they are failures. */
export const catchesWatcher: Watcher = {
  name: 'catches',
  start(host) {
    host.reports.watch();
    const caught = followNotes(host);
    watchServerErrors(host, (flow, status, boundary) => explain(host, caught, flow, status, boundary));
    host.watching('catches');
    if (activeLocals?.obstacle)
      host.notWatching('caught errors', 'no code is rewritten, so only an unexplained 500 is recorded');
  },
};

function followNotes(host: Host): CaughtErrors | undefined {
  if (!activeLocals || activeLocals.obstacle) return undefined;
  const { notes, scripts } = activeLocals;
  const [caught, jobs] = [new CaughtErrors(notes, host.internals.flows), new JobHandlers(host, scripts, notes.note)];
  notes.listen({ onExit: jobs.onExit.bind(jobs), onRelease: caught.onRelease.bind(caught) });
  host.errorQuotedIn = (texts, boundary) => caught.quotedIn(texts, boundary);
  return caught;
}

/** Reports the cause of a 5xx, unless something else has. */
function explain(
  { reports }: Host,
  caught: CaughtErrors | undefined,
  flow: RequestFlow,
  status: number,
  boundary: CallableFunction,
): void {
  const { served } = flow;
  // The copy of a request whose client has left has a route, but no pattern.
  if (!served.route || (served.hasClientLeft && !served.route().pattern)) served.route = defaultRoute(served);
  if (reports.isExplained(served)) return;
  const answer = served.response.sentHeaders?.[':status'] === 200 ? "gRPC's status for a server error" : status;
  const last = caught?.lastOf(served);
  if (last?.error !== undefined) {
    const note = `Nothing logged this error. It is the last that the request met before it was answered with ${answer}.`;
    reports.see({ by: 'answer', ...last, flow, boundary, note });
  } else if (status === 500 && !served.hasClientLeft) {
    const reason = last ? 'its last error was no longer kept' : 'no error was seen';
    const error = new Unexplained500(`The request was answered with ${answer}, and ${reason}`);
    const frames = withoutOwnFrames(callerText(boundary, ANSWER_FRAMES)).replace(/^.*[( ]node:.*\n?/gm, '');
    error.stack = `${error.name}: ${error.message}\n${frames}`.trimEnd();
    reports.see({ by: 'answer', error, flow, boundary });
  }
}
