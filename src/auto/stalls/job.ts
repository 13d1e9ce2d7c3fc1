import type { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { withSession } from '../worker/session.js';
import { beatPeriod, type LoopJob, needsStepOut, STUCK_THREAD, type StuckThread } from './protocol.js';
import { writeUninterruptibleStall } from './uninterruptible.js';

/**
 * A loop that calls other functions is in one of them at each sample. Several samples show which function stays on the
 * stack.
 */
const EARLY_SAMPLES = 7;
const SAMPLE_GAP_MS = 3;

/** A thread that takes longer to answer is in a native call. */
const LATE_MS = 150;

/**
 * How long the main thread may take to answer before the worker writes the stall itself, and to pause once it has
 * answered.
 */
const RESPONSE_TIMEOUT_MS = 200;

let timer: NodeJS.Timeout | undefined;
let blocked = { beat: -1, ms: 0, isReported: false };

/**
 * In the worker: has the main thread capture its own stack when its heartbeat stops. A later job replaces an earlier
 * one.
 */
export function watchLoop(job: LoopJob): void {
  clearInterval(timer);
  const { beats, stallMs } = job;
  if (stallMs === undefined) return;
  const period = beatPeriod(stallMs);
  let checkedAt = performance.now();
  timer = setInterval(() => {
    const [beat, now] = [Atomics.load(beats, 0), performance.now()];
    // A long gap counts as two periods at most: this thread did not run either, so the process was stopped or the
    // machine asleep.
    if (beat === blocked.beat) blocked.ms += Math.min(now - checkedAt, 2 * period);
    else blocked = { beat, ms: 0, isReported: false };
    checkedAt = now;
    if (blocked.isReported || blocked.ms < stallMs + period) return;
    blocked.isReported = true;
    void capture(job, stallMs, beat);
  }, period);
}

async function capture(job: LoopJob, stallMs: number, beat: number): Promise<void> {
  let withdraw: (() => void) | undefined;
  const unanswered = setTimeout(() => {
    if (Atomics.load(job.beats, 0) === beat) withdraw = writeUninterruptibleStall(job, stallMs);
  }, RESPONSE_TIMEOUT_MS);
  try {
    await withSession(async (session) => {
      const isLate = await sampleStack(session, job, beat);
      // The worker's own incident is withdrawn before the real one is written, so that a death in between cannot count
      // twice.
      clearTimeout(unanswered);
      withdraw?.();
      await call(session, 'report', isLate);
      // V8 takes back a raised heap limit only once every debugger is off.
      void Promise.allSettled([session.post('Debugger.disable'), call(session, 'release')]);
    });
  } catch {
    // The process is ending, or the inspector is denied. The next stall is tried afresh.
  }
}

/**
 * Has the main thread sample its stack and pause. Returns whether it answered late. A full heap can pause the thread
 * inside a call of ours. Node.js then never reads a message that was sent while that call ran, nor any later one, and
 * the process hangs. So the debugger is on before the first call, to be told of such a pause, and each message waits
 * for the answer to the last. A thread in a native call gets all messages at once, so that it handles them as soon as
 * that call returns.
 */
async function sampleStack(session: Session, { hasLocals }: LoopJob, beat: number): Promise<boolean> {
  const isLate = await Promise.race([session.post('Runtime.getIsolateId').then(() => false), sleep(LATE_MS, true)]);
  let onOwnPause: (() => void) | undefined;
  session.on('Debugger.paused', ({ params }) => {
    if (!onOwnPause || params.reason === 'OOM') session.post('Debugger.resume').catch(() => {});
    else if (needsStepOut(params.callFrames)) session.post('Debugger.stepOut').catch(() => {});
    else onOwnPause();
  });
  const answers: Promise<unknown>[] = [];
  const send = async (answer: Promise<unknown>): Promise<void> => {
    answers.push(answer.catch(() => {}));
    if (!isLate) await answers.at(-1);
  };
  if (hasLocals) await send(session.post('Debugger.enable', { maxScriptsCacheSize: 0 }));
  for (let count = 0; count < (isLate ? 1 : EARLY_SAMPLES); count++) {
    if (count > 0) await sleep(SAMPLE_GAP_MS);
    await send(call(session, 'sample', beat));
  }
  let paused: Promise<void> | undefined;
  if (hasLocals) {
    await send(call(session, 'expectPause', beat));
    paused = new Promise((resolve) => (onOwnPause = resolve));
    await send(session.post('Debugger.pause'));
  }
  await Promise.all(answers);
  await Promise.race([paused, sleep(RESPONSE_TIMEOUT_MS)]);
  // The incident has the stack of the last sample, which should match the locals.
  if (!isLate) await call(session, 'sample', beat);
  return isLate;
}

/**
 * Calls a method of `StuckThread` on the main thread. `silent` is needed: on Node.js 20, a pause at a throw inside the
 * call never ends.
 */
function call<Name extends keyof StuckThread>(
  session: Session,
  name: Name,
  ...values: Parameters<StuckThread[Name]>
): Promise<unknown> {
  const expression = `this[Symbol.for('${STUCK_THREAD}')].${name}(${values.join()})`;
  return session.post('Runtime.evaluate', { expression, silent: true });
}
