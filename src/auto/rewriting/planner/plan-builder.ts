import type { AnyNode } from 'acorn';
import { FIRST_ON_LINE, type NotePoint, type Plan, type PlannedFunction, WITH_MORE } from '../plan.js';

/** A variable as one note point reads it. */
export interface Readable {
  name: string;
  /** As in `NotePoint.scopes`. */
  scope: 'o' | 'c' | 'm';
  /** It may be uninitialised, so it is read inside a `try` of its own. */
  isUnsure: boolean;
}

export interface Edge {
  offset: number;
  form: number;
}

interface Insertion extends Edge {
  point: number;
  /** Of insertions at one offset, closing ones come first, innermost first, and then opening ones, outermost first. */
  rank: number;
}

const MAX_NAMES = 32;
const LINE_BREAK = /[\n\r\u2028\u2029]/g;

/** Gathers the note points and insertions of one source text. */
export class PlanBuilder {
  readonly functions: PlannedFunction[] = [];
  readonly #source: string;
  readonly #points: NotePoint[] = [];
  readonly #names: string[] = [];
  readonly #insertions: Insertion[] = [];
  /** `assert.ok` finds its message in the file by line and column, so nothing is inserted before it on its line. */
  readonly #fixed: (readonly [number, number])[];

  constructor(source: string, assertions: readonly AnyNode[]) {
    this.#source = source;
    let lineStart = 0;
    const inOrder = [...assertions].sort((a, b) => a.start - b.start);
    this.#fixed = inOrder.map(({ start, end }, index) => {
      const from = inOrder[index - 1]?.start ?? 0;
      const lineBreak = source.slice(from, start).lastIndexOf('\n');
      if (lineBreak >= 0) lineStart = from + lineBreak + 1;
      return [lineStart, end];
    });
  }

  /** Adds a note point with the insertions at its edges, outer ones first. `error` names a catch clause's parameter. */
  add(
    point: Omit<NotePoint, 'owner' | 'scopes'>,
    variables: readonly Readable[],
    edges: readonly Edge[],
    error?: string,
  ): NotePoint | undefined {
    if (edges.some(({ offset }) => this.#isFixed(offset))) return undefined;
    const index = this.#points.length;
    const [sure, unsure] = [false, true].map((isUnsure) =>
      variables.filter((one) => one.isUnsure === isUnsure).slice(-MAX_NAMES),
    ) as [Readable[], Readable[]];
    const added = this.#addPoint(point, sure, error);
    if (unsure.length > 0) this.#addPoint({ kind: 'more', start: point.start, end: point.end }, unsure);
    for (const [at, { offset, form }] of edges.entries()) {
      const rank = at > 0 && error === undefined ? -index - 1 : index + 1;
      this.#insertions.push({ offset, form: form + (unsure.length > 0 ? WITH_MORE : 0), point: index, rank });
    }
    return added;
  }

  finish(): Plan {
    const insertions: number[] = [];
    let lineEnd = -1;
    for (const { offset, form, point } of this.#insertions.sort((a, b) => a.offset - b.offset || a.rank - b.rank)) {
      insertions.push(offset, form + (offset > lineEnd ? FIRST_ON_LINE : 0), point);
      if (offset <= lineEnd) continue;
      LINE_BREAK.lastIndex = offset;
      lineEnd = LINE_BREAK.exec(this.#source)?.index ?? Infinity;
    }
    return {
      insertions,
      names: this.#names,
      details: JSON.stringify({ points: this.#points, functions: this.functions }),
    };
  }

  #addPoint(point: Omit<NotePoint, 'owner' | 'scopes'>, variables: readonly Readable[], error?: string): NotePoint {
    const added = { ...point, owner: this.functions.length - 1, scopes: variables.map(({ scope }) => scope).join('') };
    this.#points.push(added);
    this.#names.push([...variables.map(({ name }) => name), ...(error ? [error] : [])].join());
    return added;
  }

  #isFixed(offset: number): boolean {
    let [low, high] = [0, this.#fixed.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#fixed[middle]?.[1] as number) <= offset) low = middle + 1;
      else high = middle;
    }
    return offset >= (this.#fixed[low]?.[0] ?? Infinity);
  }
}
