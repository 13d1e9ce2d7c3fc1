import type { Position } from '../../capture/incident/locals.js';
import { applyPlan, insertionsIn, type NotePoint, type Plan, type PlanDetails, withoutInsertions } from './plan.js';

/** The versions of one file that are remembered, for a program that loads it again and again. */
const MAX_VERSIONS = 4;
const MAX_LEFT = 1000;
/** How much is remembered of scripts that have left `require.cache`, whose functions may still be called. */
const MAX_UNLOADED_CHARS = 1_000_000;
/** What a script takes beside its text and its plan's details. */
const SCRIPT_OVERHEAD = 1000;

/** A source text that runs with insertions. Lines and columns count from 1, and lines end where V8 ends them. */
export class RewrittenScript {
  /** The path or URL that stacks give it. */
  readonly name: string;
  /** The text that V8 was given, and holds anyway. */
  readonly text: string;
  readonly firstPoint: number;
  readonly plan: Omit<Plan, 'insertions'>;
  #details: PlanDetails | undefined;
  #lineStarts: number[] | undefined;
  /** Where each run of the application's own text begins, in the rewritten text and as written. */
  #runs: { rewritten: number[]; written: number[] } | undefined;

  constructor(name: string, source: string, plan: Plan, firstPoint: number) {
    [this.name, this.plan, this.firstPoint] = [name, { names: plan.names, details: plan.details }, firstPoint];
    this.text = applyPlan(source, plan, firstPoint);
  }

  get details(): PlanDetails {
    this.#details ??= JSON.parse(this.plan.details) as PlanDetails;
    return this.#details;
  }

  get size(): number {
    return this.text.length + this.plan.details.length + SCRIPT_OVERHEAD;
  }

  /** The offset of a line in the rewritten text. */
  startOf(line: number): number | undefined {
    return this.#starts[line - 1];
  }

  /** A line of the rewritten text, with its line break. */
  lineText(line: number): string {
    return this.text.slice(this.startOf(line) ?? this.text.length, this.startOf(line + 1));
  }

  /** The offset as written. For an offset inside an insertion, that of the text after it. */
  writtenOffset(offset: number): number {
    this.#runs ??= runsIn(this.text);
    const { rewritten, written } = this.#runs;
    const run = lastAtOrBelow(rewritten.length, (index) => rewritten[index] as number, offset);
    return Math.min((written[run] as number) + offset - (rewritten[run] as number), written[run + 1] ?? Infinity);
  }

  /** The column as written. For a column inside an insertion, that of the text after it. */
  writtenColumn(line: number, column: number): number {
    const start = this.startOf(line);
    return start === undefined ? column : this.writtenOffset(start + column - 1) - this.writtenOffset(start) + 1;
  }

  /** The position of an offset in the source as written, such as a note point's. */
  positionAt(offset: number): Position {
    const starts = this.#starts;
    const writtenStart = (index: number): number => this.writtenOffset(starts[index] as number);
    const line = lastAtOrBelow(starts.length, writtenStart, offset);
    return [line + 1, offset - writtenStart(line) + 1];
  }

  get #starts(): number[] {
    this.#lineStarts ??= lineStartsIn(this.text);
    return this.#lineStarts;
  }
}

/** No RegExp is used, since that would change the application's `RegExp.$1`. */
function lineStartsIn(text: string): number[] {
  const starts = [0];
  for (const lineBreak of ['\n', '\r', '\u2028', '\u2029'])
    for (let at = text.indexOf(lineBreak); at >= 0; at = text.indexOf(lineBreak, at + 1))
      if (lineBreak !== '\r' || text[at + 1] !== '\n') starts.push(at + 1);
  return starts.sort((a, b) => a - b);
}

function runsIn(text: string): { rewritten: number[]; written: number[] } {
  const runs = { rewritten: [0], written: [0] };
  let inserted = 0;
  for (const [start, end] of insertionsIn(text)) {
    inserted += end - start;
    runs.rewritten.push(end);
    runs.written.push(end - inserted);
  }
  return runs;
}

/** A note point, with its script and the names of its variables. */
export interface FoundPoint {
  script: RewrittenScript;
  point: NotePoint;
  index: number;
}

/** This thread's rewritten scripts, and the files that were left alone. */
export class RewrittenScripts {
  #inOrder: RewrittenScript[] = [];
  readonly #byName = new Map<string, RewrittenScript[]>();
  readonly #left = new Map<string, string>();
  #nextPoint = 0;
  #addedChars = 0;
  #prepare: (() => void) | undefined;

  /** Has `prepare` called before the first script is added. For as long as it throws, so does `add`. */
  beforeFirst(prepare: () => void): void {
    this.#prepare = prepare;
  }

  /** The loader calls this for any file, since its wrappers are in the stacks of those that it leaves alone too. */
  prepare(): void {
    this.#prepare?.();
    this.#prepare = undefined;
  }

  /** Returns the text to compile. */
  add(name: string, source: string, plan: Plan): string {
    this.prepare();
    this.#left.delete(name);
    // A script with no insertions is remembered only if an incident may have to say why a function has none.
    if (plan.insertions.length === 0 && !plan.details.includes('"left"')) return source;
    const versions = this.#byName.get(name) ?? [];
    const same = versions.find(
      (known) => known.plan.details === plan.details && withoutInsertions(known.text) === source,
    );
    if (same) return same.text;
    const script = new RewrittenScript(name, source, plan, this.#nextPoint);
    this.#addedChars += script.size;
    if (this.#addedChars > MAX_UNLOADED_CHARS) this.#forgetUnloaded();
    this.#nextPoint += plan.names.length;
    this.#inOrder.push(script);
    if (versions.unshift(script) > MAX_VERSIONS)
      this.#inOrder.splice(this.#inOrder.indexOf(versions.pop() as RewrittenScript), 1);
    this.#byName.set(name, versions);
    return script.text;
  }

  /** Takes back a script that V8 has refused. */
  withdraw(refused: RewrittenScript): void {
    this.#inOrder = this.#inOrder.filter((script) => script !== refused);
    const versions = this.#byName.get(refused.name) ?? [];
    versions.splice(versions.indexOf(refused), 1);
    if (versions.length === 0) this.#byName.delete(refused.name);
  }

  /** A program may require ever new files, and delete each from the cache. Node.js never unloads an ES module. */
  #forgetUnloaded(): void {
    this.#addedChars = 0;
    const { _cache: loaded } = process.getBuiltinModule('node:module') as unknown as { _cache: object };
    let unloadedChars = 0;
    for (const { name, size } of this.#inOrder.toReversed()) {
      if (name.startsWith('file:') || name in loaded) continue;
      unloadedChars += size;
      if (unloadedChars > MAX_UNLOADED_CHARS) this.#byName.delete(name);
    }
    this.#inOrder = this.#inOrder.filter(({ name }) => this.#byName.has(name));
  }

  /** Notes that a file of the application runs as written. */
  leave(name: string, reason: string): void {
    if (this.#left.size < MAX_LEFT) this.#left.set(name, reason);
  }

  /** Oldest first. */
  get all(): readonly RewrittenScript[] {
    return this.#inOrder;
  }

  get left(): ReadonlyMap<string, string> {
    return this.#left;
  }

  /** The versions of the script with this path or URL, newest first. */
  named(name: string): readonly RewrittenScript[] | undefined {
    return this.#byName.get(name);
  }

  find(id: number): FoundPoint | undefined {
    const all = this.#inOrder;
    const script = all[lastAtOrBelow(all.length, (index) => (all[index] as RewrittenScript).firstPoint, id)];
    const index = id - (script?.firstPoint ?? 0);
    const point = script?.details.points[index];
    return point && { script, point, index };
  }
}

function lastAtOrBelow(length: number, valueAt: (index: number) => number, value: number): number {
  let [low, high] = [0, length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (valueAt(middle) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
