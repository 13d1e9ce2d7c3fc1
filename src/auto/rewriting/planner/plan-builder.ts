import type { AnyNode } from 'acorn';
import { Flag, Form, type NotePoint, type Plan, type PlannedFunction } from '../plan.js';
import type { GuessedNames } from './guessed-names.js';
import { type Analysis, NEVER } from './model.js';
import { isWithin } from './offsets.js';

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

type NewPoint = Pick<NotePoint, 'kind' | 'start' | 'end' | 'at'>;

const MAX_NAMES = 32;
const LINE_BREAK = /[\n\r\u2028\u2029]/g;
const CLOSING: ReadonlySet<number> = new Set([Form.catch, Form.arrowCatch, Form.callEnd, Form.afterThrow]);

/** Gathers the note points and insertions of one source text. */
export class PlanBuilder {
  readonly functions: PlannedFunction[] = [];
  readonly #source: string;
  readonly #guessedNames: GuessedNames;
  readonly #points: NotePoint[] = [];
  readonly #names: string[] = [];
  readonly #insertions: Insertion[] = [];
  readonly #receivers = new Set<NotePoint>();
  /** The offsets between the variables of one declaration, each with the form that begins it anew. */
  readonly #splits = new Map<number, number>();
  readonly #fixed: readonly number[];

  constructor(source: string, { assertions, guessedNames }: Analysis) {
    this.#source = source;
    this.#guessedNames = guessedNames;
    this.#fixed = fixedRanges(source, assertions);
  }

  /** Adds a note point with the insertions at its edges, in their order. `error` names a catch clause's parameter. */
  add(point: NewPoint, variables: readonly Readable[], edges: readonly Edge[], error?: string): NotePoint | undefined {
    if (this.#fixed.length > 0 && edges.some(({ offset }) => isWithin(this.#fixed, offset))) return undefined;
    const index = this.#points.length;
    const added = this.#addPoint(point, variables, false, error);
    const hasMore = variables.some(({ isUnsure }) => isUnsure);
    if (hasMore) this.#addPoint({ kind: 'more', start: point.start, end: point.end }, variables, true);
    for (let at = 0; at < edges.length; at++) {
      const { offset, form } = edges[at] as Edge;
      // An arrow function is listed only after its own body.
      const isWaiting = form === Form.arrowCatch ? this.#guessedNames.isWaitingAt(offset) : !this.mayAssignAt(offset);
      const flags = (hasMore ? Flag.withMore : 0) | (isWaiting ? Flag.keepsNames : 0);
      const rank = CLOSING.has(form & Flag.form) ? -index - 1 : index + 1;
      this.#insertions.push({ offset, form: form | flags, point: index, rank });
    }
    return added;
  }

  /** An assignment would give its variable's name to any function that V8 has yet to guess a name for. */
  mayAssignAt(offset: number): boolean {
    return !this.#guessedNames.isWaitingAt(offset) && !this.#guessedNames.isWaitingAt(offset + 1);
  }

  /** Has a declaration ended and begun again around whatever is inserted before this variable, if that changes no name. */
  allowSplit(offset: number, kind: string): boolean {
    if (!this.mayAssignAt(offset)) return false;
    this.#splits.set(offset, kind === 'let' ? Form.let : Form.const);
    return true;
  }

  /** Whether a point's code holds the name of its own function. */
  namesOwner({ start, end, owner }: NotePoint): boolean {
    const { name } = this.functions[owner] as PlannedFunction;
    return name !== '' && this.#source.slice(start, end).includes(name);
  }

  /** Notes that errors reach a point's catch block by a `break` too. */
  receiveBreaks(point: NotePoint): this {
    this.#receivers.add(point);
    return this;
  }

  finish(): Plan {
    for (const { offset, point } of this.#splits.size > 0 ? [...this.#insertions] : []) {
      const form = this.#splits.get(offset);
      if (form === undefined || !this.#splits.delete(offset)) continue;
      this.#insertions.push(
        { offset, form: Form.declarationEnd, point, rank: -NEVER },
        { offset, form, point, rank: NEVER },
      );
    }
    const insertions: number[] = [];
    let lineEnd = -1;
    for (const { offset, form, point } of this.#insertions.sort((a, b) => a.offset - b.offset || a.rank - b.rank)) {
      const receives = this.#receivers.has(this.#points[point] as NotePoint) ? Flag.receivesBreaks : 0;
      insertions.push(offset, form | receives | (offset > lineEnd ? Flag.firstOnLine : 0), point);
      if (offset <= lineEnd) continue;
      LINE_BREAK.lastIndex = offset;
      lineEnd = LINE_BREAK.test(this.#source) ? LINE_BREAK.lastIndex - 1 : NEVER;
    }
    return {
      insertions,
      names: this.#names,
      details: JSON.stringify({ points: this.#points, functions: this.functions }),
    };
  }

  /** The point takes the last of the variables that are unsure, or of those that are not. */
  #addPoint(
    { kind, start, end, at }: NewPoint,
    variables: readonly Readable[],
    isUnsure: boolean,
    error?: string,
  ): NotePoint {
    let scopes = '';
    let names = error ?? '';
    for (let index = variables.length - 1; index >= 0 && scopes.length < MAX_NAMES; index--) {
      const variable = variables[index] as Readable;
      if (variable.isUnsure !== isUnsure) continue;
      scopes = variable.scope + scopes;
      names = names ? `${variable.name},${names}` : variable.name;
    }
    const added: NotePoint = { kind, owner: this.functions.length - 1, start, end, scopes, at, awaitAt: undefined };
    this.#points.push(added);
    this.#names.push(names);
    return added;
  }
}

/** `assert.ok` finds its message by line and column, so nothing is inserted into its call, or before it on its line. */
function fixedRanges(source: string, assertions: readonly AnyNode[]): number[] {
  const edges: number[] = [];
  for (const { start, end } of assertions.toSorted((a, b) => a.start - b.start)) {
    const from = Math.min(edges.at(-1) ?? 0, start);
    const lineBreak = source.slice(from, start).lastIndexOf('\n');
    if (edges.length > 0 && lineBreak < 0) edges.push(Math.max(edges.pop() as number, end));
    else edges.push(from + lineBreak + 1, end);
  }
  return edges;
}
