import { once } from 'node:events';
import type { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { withSession } from '../worker/session.js';
import { beatPeriod, type LoopJob, STUCK_THREAD, type StuckThread } from './protocol.js';
import { noteUnanswered } from './unanswered.js';

/** A loop that calls other functions is in one of them at each look. Several looks show which function stays. */
const EARLY_SAMPLES = 7;
const SAMPLE_GAP_MS = 3;

/** How long the thread may take to answer before it is taken to be in a native call, and to pause once it has. */
const PATIENCE_MS = 200;

let timer: NodeJS.Timeout | undefined;
let silence = { beat: -1, ms: 0, isReported: false };

/** In the worker: has the main thread capture itself when its beats stop. A later job replaces an earlier one. */
export function watchLoop(job: LoopJob): void {
  clearInterval(timer);
  const { beats, stallMs } = job;
  if (stallMs === undefined) return;
  const period = beatPeriod(stallMs);
  let checkedAt = performance.now();
  timer = setInterval(() => {
    const [beat, now] = [Atomics.load(beats, 0), performance.now()];
    // Time in which this thread did not run either counts for little: the process was stopped, or the machine asleep.
    if (beat === silence.beat) silence.ms += Math.min(now - checkedAt, 2 * period);
    else silence = { beat, ms: 0, isReported: false };
    checkedAt = now;
    if (silence.isReported || silence.ms < stallMs + period) return;
    silence.isReported = true;
    void capture(job, stallMs, beat);
  }, period);
}

async function capture(job: LoopJob, stallMs: number, beat: number): Promise<void> {
  let withdraw: (() => void) | undefined;
  const unanswered = setTimeout(() => {
    if (Atomics.load(job.beats, 0) === beat) withdraw = noteUnanswered(job, stallMs);
  }, PATIENCE_MS);
  try {
    await withSession(async (session) => {
      await look(session, job, beat);
      // Before the real one is written, so that a death in between cannot count twice.
      clearTimeout(unanswered);
      withdraw?.();
      await call(session, 'report');
    });
  } catch {
    // The process is ending, or the inspector is denied. The next stall is tried afresh.
  }
}

/** Nothing is awaited before all is posted: a native call that returns must find it all waiting, or it is soon far away. */
async function look(session: Session, { hasLocals }: LoopJob, beat: number): Promise<void> {
  const posted: Promise<unknown>[] = [];
  const post = (answer: Promise<unknown>): unknown => posted.push(answer.catch(() => {}));
  for (let count = 0; count < EARLY_SAMPLES; count++) {
    post(call(session, 'sample', beat, Date.now()));
    await sleep(SAMPLE_GAP_MS);
  }
  const paused = hasLocals ? once(session, 'Debugger.paused') : undefined;
  if (paused) {
    post(call(session, 'expectPause', beat));
    post(session.post('Debugger.enable', { maxScriptsCacheSize: 0 }));
  }
  post(call(session, 'sample', beat, Date.now()));
  if (paused) post(session.post('Debugger.pause'));
  await Promise.all(posted);
  await Promise.race([paused, sleep(PATIENCE_MS)]);
}

/** Silent, since on Node.js 20 a pause at a throw inside the call would never end. */
function call<Name extends keyof StuckThread>(
  session: Session,
  name: Name,
  ...numbers: Parameters<StuckThread[Name]>
): Promise<unknown> {
  const expression = `this[Symbol.for('${STUCK_THREAD}')].${name}(${numbers.join()})`;
  return session.post('Runtime.evaluate', { expression, silent: true });
}
