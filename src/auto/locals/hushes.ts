import type { Debugger } from 'node:inspector';
import { Allowance, after } from './allowance.js';
import type { Breakpoints } from './breakpoints.js';

const HUSH_MS = 500;

/** Hushes may last this many milliseconds in a burst, and this share of the time after it. */
const BURST_MS = 4000;
const SHARE = 0.01;

/**
 * For a rejection that cannot be muted, as that of a server's `async` handler from Node.js 22 on. V8 does not pause for
 * a throw at a breakpoint whose condition is false. That costs a tenth of a pause, but the function runs unoptimised
 * meanwhile, so it serves for a burst and not for a storm.
 */
export class Hushes {
  readonly #breakpoints: Breakpoints;
  readonly #contained: (work: () => void) => () => void;
  readonly #time = new Allowance(BURST_MS, SHARE);
  readonly #ids = new Set<string>();

  constructor(breakpoints: Breakpoints, contained: (work: () => void) => () => void) {
    this.#breakpoints = breakpoints;
    this.#contained = contained;
  }

  /** Returns whether throws at this place are now passed over. */
  add(location: Debugger.Location): boolean {
    if (this.#time.left < HUSH_MS) return false;
    // Code that never yields to the timer ends the hush by pausing.
    const set = this.#breakpoints.set(location, `Date.now() > ${Date.now() + HUSH_MS}`);
    if (!set) return false;
    const { lineNumber, columnNumber } = set.actualLocation;
    if (lineNumber !== location.lineNumber || columnNumber !== location.columnNumber) {
      // V8 has moved it on to the next statement, where it would hush nothing.
      this.#breakpoints.remove(set.breakpointId);
      return false;
    }
    this.#time.spend(HUSH_MS);
    this.#ids.add(set.breakpointId);
    this.#breakpoints.need(this, true);
    after(
      HUSH_MS,
      this.#contained(() => this.#end(set.breakpointId)),
    );
    return true;
  }

  clear(): void {
    for (const id of this.#ids) this.#end(id);
  }

  #end(id: string): void {
    if (!this.#ids.delete(id)) return;
    this.#breakpoints.remove(id);
    this.#breakpoints.need(this, this.#ids.size > 0);
  }
}
