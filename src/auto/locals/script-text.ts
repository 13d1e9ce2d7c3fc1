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

/** Reads a script roughly, without parsing it. Only the choice of what to show rests on this. */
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
}
