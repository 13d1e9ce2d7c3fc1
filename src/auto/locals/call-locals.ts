import { exceptionOf } from '../../capture/exception.js';
import type { CallSites } from '../../capture/stacks/call-site.js';
import { callerText, framesText } from '../../capture/stacks/parse.js';
import { detached } from '../../record/text.js';
import { isError } from '../../render/errors.js';
import { Allowance, stopwatch } from './allowance.js';
import type { Pauses } from './pauses.js';
import { PROGRAM } from './scripts.js';
import type { FrameSnapshot } from './snapshot.js';

/** These pauses have time of their own, so that they still serve when throws have used up theirs. */
const BURST_MS = 100;
const SHARE = 0.001;

/** How often errors that look the same are tried. */
const TRIES_IN_A_BURST = 5;
const TRIES_PER_MS = 1 / 1000;
const MAX_KINDS = 1000;

/** Enough to reach the application through a logger and its adapter. */
const CALL_FRAMES = 40;

/** Takes the frames of a logging call, for an error whose throw left none. In a storm it says no quickly. */
export class CallLocals {
  readonly #time = new Allowance(BURST_MS, SHARE);
  readonly #tries = new Map<string, Allowance>();

  take(error: unknown, pauses: Pauses, sites: CallSites): FrameSnapshot[] {
    if (this.#time.left <= 0 || !this.#triesFor(error).take()) return [];
    const spent = stopwatch();
    const hasAppFrames = sites.placesIn(callerText(this.take, CALL_FRAMES)).length > 0;
    const orProgram = PROGRAM !== undefined && !sites.ofError(error);
    const frames = hasAppFrames || orProgram ? pauses.framesNow(orProgram) : [];
    this.#time.spend(spent());
    return frames;
  }

  #triesFor(error: unknown): Allowance {
    const kind = `${exceptionOf(error)} ${isError(error) ? framesText(error).slice(0, 1000) : ''}`;
    let tries = this.#tries.get(kind);
    if (!tries) {
      if (this.#tries.size >= MAX_KINDS) this.#tries.clear();
      tries = new Allowance(TRIES_IN_A_BURST, TRIES_PER_MS);
      this.#tries.set(detached(kind), tries);
    }
    return tries;
  }
}
