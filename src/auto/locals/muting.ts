import { comparePositions, type Position } from '../../capture/incident/locals.js';
import { monotonicNow } from '../../providers/clock.js';
import type { Connection } from '../inspector/connection.js';
import { Allowance, after } from './allowance.js';
import type { FunctionRange } from './throw-path.js';

/** A place that throws. */
interface Site {
  pauses: Allowance;
  /** The functions that have to be muted for it to fall silent, as far as they are known. */
  functions: Map<string, FunctionRange>;
  /** How long the next muting lasts, and when the last one ended. */
  muteMs: number;
  unmutedAt: number;
}

const PAUSES_IN_A_BURST = 5;
const PAUSES_PER_MS = 1 / 1000;
const FIRST_MUTE_MS = 10;
const MAX_MUTE_MS = 2000;
const MAX_SITES = 1000;
const MAX_FUNCTIONS = 200;

/**
 * Keeps a place that throws again and again from using up the time for pauses. V8 is told to pass over its functions
 * for a while, which grows for as long as it goes on throwing. Throws elsewhere pause as before.
 */
export class Muting {
  readonly #connection: Connection;
  readonly #later: (work: () => void) => () => void;
  readonly #sites = new Map<string, Site>();
  readonly #muted = new Set<Site>();

  /** `contained` wraps work that runs later, so that its failure cannot reach the application. */
  constructor(connection: Connection, contained: (work: () => void) => () => void) {
    this.#connection = connection;
    this.#later = contained;
  }

  get isActive(): boolean {
    return this.#muted.size > 0;
  }

  /** Counts a pause at a place. `path` lists the functions from the throw outwards. */
  hear(key: string, path: () => Iterable<FunctionRange>): 'calm' | 'muted' | 'unmutable' {
    const site = this.#siteOf(key);
    if (site.pauses.take()) return 'calm';
    const wasMuted = this.#muted.has(site);
    if ((wasMuted || site.functions.size === 0) && !widen(site, path())) return 'unmutable';
    this.#muted.add(site);
    this.#tell([site]);
    if (wasMuted) return 'muted';
    if (monotonicNow() - site.unmutedAt > MAX_MUTE_MS) site.muteMs = 0;
    after(
      site.muteMs,
      this.#later(() => this.#unmute([site])),
    );
    site.muteMs = Math.min(MAX_MUTE_MS, 2 * site.muteMs || FIRST_MUTE_MS);
    return 'muted';
  }

  unmuteAll(): void {
    this.#unmute([...this.#muted]);
  }

  #unmute(sites: readonly Site[]): void {
    const lifted = sites.filter((site) => this.#muted.delete(site));
    for (const site of lifted) site.unmutedAt = monotonicNow();
    this.#tell(lifted);
  }

  #siteOf(key: string): Site {
    let site = this.#sites.get(key);
    if (!site) {
      if (this.#sites.size >= MAX_SITES) this.#sites.clear();
      site = { pauses: new Allowance(PAUSES_IN_A_BURST, PAUSES_PER_MS), functions: new Map(), muteMs: 0, unmutedAt: 0 };
      this.#sites.set(key, site);
    }
    return site;
  }

  /** Brings V8 up to date on the scripts that these sites touch. */
  #tell(changed: readonly Site[]): void {
    const functionsOf = (sites: Iterable<Site>): FunctionRange[] =>
      [...sites].flatMap((site) => [...site.functions.values()]);
    const muted = functionsOf(this.#muted);
    for (const scriptId of new Set(functionsOf(changed).map((range) => range.scriptId))) {
      const positions = boundaries(muted.filter((range) => range.scriptId === scriptId));
      try {
        this.#connection.post('Debugger.setBlackboxedRanges', { scriptId, positions });
      } catch {
        // The script has been collected, and throws no more.
      }
    }
  }
}

/** Adds the next functions of the path, as far as one of the application's: each of those may have failures of its own. */
function widen({ functions }: Site, path: Iterable<FunctionRange>): boolean {
  const known = functions.size;
  for (const range of path) {
    const key = `${range.scriptId}:${range.start}`;
    if (functions.has(key)) continue;
    if (functions.size >= MAX_FUNCTIONS) break;
    functions.set(key, range);
    if (range.isApp || known === 0) break;
  }
  return functions.size > known;
}

/** Where muting begins and ends in turn, counted from 0. V8 wants a beginning to lie before its function. */
function boundaries(ranges: readonly FunctionRange[]): { lineNumber: number; columnNumber: number }[] {
  const positions: Position[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => comparePositions(a.start, b.start))) {
    const before: Position = start[1] > 1 ? [start[0], start[1] - 1] : [start[0] - 1, 2 ** 30];
    const last = positions.at(-1);
    if (before[0] < 1) continue;
    if (!last || comparePositions(last, before) < 0) positions.push(before, end);
    else if (comparePositions(last, end) < 0) positions[positions.length - 1] = end;
  }
  return positions.map(([line, column]) => ({ lineNumber: line - 1, columnNumber: column - 1 }));
}
