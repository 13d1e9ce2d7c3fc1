import type { Debugger } from 'node:inspector';
import type { Position } from '../../capture/incident/locals.js';

export interface Extent {
  start: Position;
  end: Position;
}

/** A word or a bracket of the code. */
export interface Token {
  text: string;
  at: Position;
  /** How many brackets are open around it, counted from where reading began. */
  depth: number;
}

export const WHOLE_SCRIPT: Extent = { start: [1, 1], end: [Infinity, 1] };

/** Comments and strings come first, to be passed over. A template is read as code, for the sake of its `${…}`. */
const TOKEN = /\/\/.*|\/\*.*?\*\/|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\.\.\.|=>|\.?#?[\p{ID_Continue}$]+|[()[\]{}]/gu;

/** The longest stretch that is read in one go, in characters. */
const MAX_READ = 100_000;

/** The inspector counts from 0, and stacks from 1. */
export function positionOf({ lineNumber, columnNumber = 0 }: Omit<Debugger.Location, 'scriptId'>): Position {
  return [lineNumber + 1, columnNumber + 1];
}

/** Reads a script roughly, without parsing it. What rests on this is a choice of what to show, or a saving of time. */
export class ScriptText {
  readonly lines: readonly string[];

  constructor(lines: readonly string[]) {
    this.lines = lines;
  }

  /** A property's name keeps its dot, so that it is never taken for a variable's. */
  *tokens({ start, end }: Extent): Generator<Token> {
    let depth = 0;
    let room = MAX_READ;
    for (let line = start[0]; line <= Math.min(end[0], this.lines.length) && room > 0; line++) {
      const from = line === start[0] ? start[1] - 1 : 0;
      const code = (this.lines[line - 1] ?? '').slice(
        from,
        Math.min(from + room, line === end[0] ? end[1] - 1 : Infinity),
      );
      room -= code.length;
      for (const { 0: text, index } of code.matchAll(TOKEN)) {
        if ('/"\''.includes(text.charAt(0))) continue;
        if (')]}'.includes(text)) depth--;
        yield { text, at: [line, from + index + 1], depth };
        if ('([{'.includes(text)) depth++;
      }
    }
  }

  slice({ start, end }: Extent): string {
    return this.lines
      .slice(start[0] - 1, end[0])
      .map((line, at) => line.slice(at === 0 ? start[1] - 1 : 0, at === end[0] - start[0] ? end[1] - 1 : undefined))
      .join('\n');
  }

  /** Just past the first bracket after `start` that closes all that have opened, and does not lie before `inside`. */
  endOfBrackets(start: Position, inside: Position): Position | undefined {
    for (const { text, at, depth } of this.tokens({ start, end: WHOLE_SCRIPT.end })) {
      const isPast = at[0] > inside[0] || (at[0] === inside[0] && at[1] >= inside[1]);
      if (isPast && depth <= 0 && ')]}'.includes(text)) return [at[0], at[1] + 1];
    }
    return undefined;
  }
}
