import type { Debugger } from 'node:inspector';
import type { Connection } from '../inspector/connection.js';
import type { Breakpoints } from './breakpoints.js';
import type { Scripts } from './scripts.js';
import { extentOfFunction } from './snapshot.js';

const MAX_POINTS = 50;
const LOADING = /\b(?:require|import)\b/;

/**
 * A script may load noisy modules, or throw in a loop, and then fail for real without ever returning to the event loop,
 * where a rest would end. So during a rest, each line of its top level that is still to come has a breakpoint that ends it.
 * Only top levels get them: V8 does not optimise a function that holds one.
 */
export class WakePoints {
  readonly #connection: Connection;
  readonly #scripts: Scripts;
  readonly #breakpoints: Breakpoints;
  readonly #waiting = new Set<string>();
  readonly #served = new Set<string>();

  constructor(connection: Connection, scripts: Scripts, breakpoints: Breakpoints) {
    this.#breakpoints = breakpoints;
    this.#connection = connection;
    this.#scripts = scripts;
  }

  /** Called during the pause that begins a rest. */
  set(callFrames: readonly Debugger.CallFrame[]): void {
    const start = this.#nextTopLevel(callFrames);
    if (start && !this.#served.has(start.scriptId)) {
      this.#served.add(start.scriptId);
      try {
        for (const location of this.#linesFrom(start)) {
          const set = this.#breakpoints.set(location);
          if (set) this.#waiting.add(set.breakpointId);
        }
      } catch {
        // The script has run to its end and been collected.
      }
    }
    if (this.#waiting.size > 0) this.#breakpoints.need(this, true);
  }

  /** Each wakes once, or one inside the loop would do so at every turn. */
  reached(breakpointIds: readonly string[]): void {
    for (const breakpointId of breakpointIds) {
      if (this.#waiting.delete(breakpointId)) this.#breakpoints.remove(breakpointId);
    }
    this.#breakpoints.need(this, false);
  }

  clear(): void {
    if (this.#waiting.size > 0) this.reached([...this.#waiting]);
  }

  #nextTopLevel(callFrames: readonly Debugger.CallFrame[]): Debugger.Location | undefined {
    const scripts = this.#scripts;
    // An ES module's imports run before it does, and without it on the stack.
    const isImported = callFrames.some(({ location }) =>
      scripts.fileOf(location.scriptId).file?.endsWith('/esm/module_job'),
    );
    const outermost = callFrames.findLast(({ location }) => scripts.fileOf(location.scriptId).app);
    const entry = isImported ? scripts.entry : undefined;
    if (entry && entry !== outermost?.location.scriptId) return { scriptId: entry, lineNumber: 0, columnNumber: 0 };
    return outermost && !extentOfFunction(outermost) ? outermost.location : undefined;
  }

  #linesFrom(start: Debugger.Location): Debugger.Location[] {
    const { lines } = this.#scripts.codeOf(start.scriptId).text;
    const { locations } = this.#connection.post<Debugger.GetPossibleBreakpointsReturnType>(
      'Debugger.getPossibleBreakpoints',
      { start, restrictToFunction: true },
    );
    return locations
      .filter(
        ({ lineNumber }, at) => lineNumber !== locations[at - 1]?.lineNumber && !LOADING.test(lines[lineNumber] ?? ''),
      )
      .slice(0, MAX_POINTS)
      .map(({ scriptId, lineNumber, columnNumber }) => ({ scriptId, lineNumber, columnNumber }));
  }
}
