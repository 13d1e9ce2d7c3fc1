import type { Position } from '../../capture/incident/locals.js';
import {
  applyPlan,
  INSERTION_END,
  INSERTION_START,
  type NotePoint,
  type Plan,
  type PlanDetails,
  withoutInsertions,
} from './plan.js';

const LINE_BREAKS = /\r\n|[\n\r\u2028\u2029]/g;
/** The versions of one file that are remembered, for a program that loads it again and again. */
const MAX_VERSIONS = 4;
const MAX_LEFT = 1000;

/** A source text that runs with insertions. Lines and columns count from 1, and lines end where V8 ends them. */
export class RewrittenScript {
  /** The path or URL that stacks give it. */
  readonly name: string;
  /** The text that V8 was given, and holds anyway. */
  readonly text: string;
  readonly firstPoint: number;
  readonly plan: Plan;
  #details: PlanDetails | undefined;
  /** Where each line begins, in the rewritten text and as written. */
  #lineStarts: { rewritten: number[]; written: number[] } | undefined;

  constructor(name: string, source: string, plan: Plan, firstPoint: number) {
    [this.name, this.plan, this.firstPoint] = [name, plan, firstPoint];
    this.text = applyPlan(source, plan, firstPoint);
  }

  get details(): PlanDetails {
    this.#details ??= JSON.parse(this.plan.details) as PlanDetails;
    return this.#details;
  }

  /** The offset of a line in the rewritten text. */
  startOf(line: number): number | undefined {
    return this.#starts.rewritten[line - 1];
  }

  /** A line of the rewritten text, with its line break. */
  lineText(line: number): string {
    return this.text.slice(this.startOf(line) ?? this.text.length, this.startOf(line + 1));
  }

  /** The column as written. For a column inside an insertion, that of the text after it. */
  writtenColumn(line: number, column: number): number {
    const before = this.lineText(line).slice(0, column - 1 + INSERTION_START.length);
    let inserted = 0;
    for (let start = before.indexOf(INSERTION_START); start >= 0 && start < column - 1; ) {
      const close = before.indexOf(INSERTION_END, start);
      const end = close < 0 ? Infinity : close + INSERTION_END.length;
      inserted += Math.min(end, column - 1) - start;
      start = before.indexOf(INSERTION_START, end);
    }
    return column - inserted;
  }

  /** The position of an offset in the source as written, such as a note point's. */
  positionAt(offset: number): Position {
    const { written } = this.#starts;
    const line = lastAtOrBelow(written.length, (index) => written[index] as number, offset);
    return [line + 1, offset - (written[line] as number) + 1];
  }

  get #starts(): { rewritten: number[]; written: number[] } {
    const startsIn = (text: string): number[] => [
      0,
      ...Array.from(text.matchAll(LINE_BREAKS), ({ 0: end, index }) => index + end.length),
    ];
    this.#lineStarts ??= { rewritten: startsIn(this.text), written: startsIn(withoutInsertions(this.text)) };
    return this.#lineStarts;
  }
}

/** A note point, with its script and the names of its variables. */
export interface FoundPoint {
  script: RewrittenScript;
  point: NotePoint;
  index: number;
}

/** This thread's rewritten scripts, and the files that were left alone. */
export class RewrittenScripts {
  readonly #inOrder: RewrittenScript[] = [];
  readonly #byName = new Map<string, RewrittenScript[]>();
  readonly #left = new Map<string, string>();
  #nextPoint = 0;

  /** Returns the text to compile. */
  add(name: string, source: string, plan: Plan): string {
    this.#left.delete(name);
    if (plan.insertions.length === 0) return source;
    const versions = this.#byName.get(name) ?? [];
    const same = versions.find(
      (known) => known.plan.details === plan.details && withoutInsertions(known.text) === source,
    );
    if (same) return same.text;
    const script = new RewrittenScript(name, source, plan, this.#nextPoint);
    this.#nextPoint += plan.names.length;
    this.#inOrder.push(script);
    if (versions.unshift(script) > MAX_VERSIONS)
      this.#inOrder.splice(this.#inOrder.indexOf(versions.pop() as RewrittenScript), 1);
    this.#byName.set(name, versions);
    return script.text;
  }

  /** Notes that a file of the application runs as written. */
  leave(name: string, reason: string): void {
    if (this.#left.size < MAX_LEFT) this.#left.set(name, reason);
  }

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
