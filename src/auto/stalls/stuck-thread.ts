import { inspectorObstacle } from '../../integrations/inspector/connection.js';
import { readNextPause } from '../../integrations/inspector/pause.js';
import { STALL } from '../../record/incident.js';
import { keepLastMatch } from '../../render/last-match.js';
import type { FrameSnapshot } from '../locals/snapshot.js';
import { activeLocals } from '../locals/watcher.js';
import type { Host } from '../watcher.js';
import { heapSizeLimit, holdHeapLimit } from './heap-limit.js';
import { NO_PLACE, needsStepOut, type StuckThread, stallMessage } from './protocol.js';
import { commonPath, nameOf, type Sample, type StuckFunction, takeSample } from './samples.js';

const LATE = '; the stack was taken late, once a native call had returned, and may be just past that call';
const MAX_REMEMBERED = 200;

interface Stall {
  path: StuckFunction[];
  error: Error;
}

/** The main thread's part of a capture. It runs in the middle of the stuck code, which V8 interrupts for it. */
export function stuckThread({ instance, internals }: Host, beats: Int32Array): StuckThread {
  const earlier: Stall[] = [];
  let samples: Sample[] = [];
  const isStuck = (beat: number): boolean => Atomics.load(beats, 0) === beat && !inspectorObstacle();
  const originalLimit = heapSizeLimit();
  /** Set while the debugger is on, for the pause that the worker causes. */
  let pause: { end(): void } | undefined;
  let frames: FrameSnapshot[] = [];

  function sample(beat: number): void {
    if (!isStuck(beat)) return;
    activeLocals?.expectPause();
    const restoreMatch = keepLastMatch();
    samples.push(takeSample(sample, internals.facts().application.root));
    restoreMatch();
  }

  /**
   * A repeated stall reuses the first one's error, so that the line at which it happened to be sampled makes no new
   * variant.
   */
  function stallOf(path: StuckFunction[], isLate: boolean): Stall {
    const known = earlier.find((stall) => isSamePlace(stall.path, path));
    if (known) return known;
    const message = stallMessage(internals.facts().settings.stallMs) + (isLate ? LATE : '');
    const { text = '' } = samples.findLast((one) => one.path.length > 0) ?? samples.at(-1) ?? {};
    const error = Object.defineProperties(new Error(message), {
      name: { value: STALL },
      stack: { value: `${STALL}: ${message}\n${text}` },
    });
    if (earlier.push({ path, error }) > MAX_REMEMBERED) earlier.shift();
    return { path, error };
  }

  function capture(isLate: boolean): void {
    if (samples.length === 0) return;
    // Loading a large application is no stall. Counting a beat has the worker wait `stallMs` again.
    if (samples.every(({ isLoading }) => isLoading)) return void Atomics.add(beats, 0, 1);
    const { path, error } = stallOf(commonPath(samples), isLate);
    const { sourceId, probeId } = path.at(-1) ?? NO_PLACE;
    const log = (): void => instance.log(error, undefined, sourceId, probeId);
    if (activeLocals) activeLocals.withStall(error, frames, log);
    else log();
    instance.flush();
  }

  return {
    sample,
    expectPause(beat) {
      if (pause || !isStuck(beat)) return;
      activeLocals?.expectPause();
      pause = readNextPause((paused) => {
        const restoreMatch = keepLastMatch();
        frames = activeLocals?.framesOf(paused) ?? [];
        restoreMatch();
      }, needsStepOut);
    },
    report(isLate) {
      const restoreMatch = keepLastMatch();
      internals.contain('Capturing a stall', () => capture(isLate));
      [samples, frames] = [[], []];
      restoreMatch();
    },
    release() {
      const ended = pause;
      [pause, frames] = [undefined, []];
      if (!ended) return;
      internals.contain('Taking local variables', ended.end);
      holdHeapLimit(originalLimit);
    },
  };
}

/**
 * Whether two paths are one stall. A loop that spends most of its time in one call is sampled with or without that call
 * on top.
 */
function isSamePlace(a: readonly StuckFunction[], b: readonly StuckFunction[]): boolean {
  const length = Math.min(a.length, b.length);
  const slack = length === 0 ? 0 : 1;
  return Math.abs(a.length - b.length) <= slack && nameOf(a.slice(0, length)) === nameOf(b.slice(0, length));
}
