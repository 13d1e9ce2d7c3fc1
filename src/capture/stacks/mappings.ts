/** A segment of a source map's `mappings`. Lines and columns count from 0. */
export interface Segment {
  generatedLine: number;
  generatedColumn: number;
  source: number;
  line: number;
  column: number;
  name: number;
  /** How many of the last five it states: 1 for code that has no source, 4, or 5 with a name. */
  fields: number;
  /** The offset at which it ends in `mappings`. */
  end: number;
}

const BASE_64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => BASE_64.indexOf(String.fromCharCode(code)));
const SEMICOLON = 59;
const SEGMENTS_PER_MARK = 128;

/** Minified code has at least this many of its source's lines in each of its own. A compiler's output has one or two. */
const MINIFIED_LINES = 3;

/**
 * Finds positions in a source map's `mappings`. Node's `SourceMap` makes an array of each segment, which takes over ten
 * times the memory of the text. This keeps the text, and a few segments from which to read on.
 */
export class Mappings {
  readonly isMinified: boolean;
  readonly #text: string;
  readonly #marks: Segment[] = [];

  constructor(text: string) {
    this.#text = text;
    const segment = { generatedLine: 0, generatedColumn: 0, source: 0, line: 0, column: 0, name: 0, fields: 0, end: 0 };
    let [generatedLines, sourceLines, generatedLine, source, line] = [0, 0, -1, -1, -1];
    for (let count = 0; this.#advance(segment); count++) {
      if (count % SEGMENTS_PER_MARK === 0) this.#marks.push({ ...segment });
      if (segment.generatedLine !== generatedLine) generatedLines++;
      if (segment.source !== source || segment.line > line) sourceLines++;
      ({ generatedLine, source, line } = segment);
    }
    this.isMinified = sourceLines >= MINIFIED_LINES * generatedLines;
  }

  /** The segment that covers a generated position, if that has a source. */
  find(line: number, column: number): Segment | undefined {
    const isBefore = ({ generatedLine, generatedColumn }: Segment): boolean =>
      generatedLine < line || (generatedLine === line && generatedColumn <= column);
    let [low, high] = [0, this.#marks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isBefore(this.#marks[middle] as Segment)) low = middle + 1;
      else high = middle;
    }
    let found = this.#marks[low - 1];
    if (!found) return undefined;
    for (const next = { ...found }; this.#advance(next) && isBefore(next); ) found = { ...next };
    return found.generatedLine === line && found.fields >= 4 ? found : undefined;
  }

  /** Makes `segment` the next one, and returns whether there is any. Each field is a difference, as a base 64 VLQ. */
  #advance(segment: Segment): boolean {
    const text = this.#text;
    let [fields, value, shift, at] = [0, 0, 0, segment.end];
    for (; at < text.length; at++) {
      const digit = DIGITS[text.charCodeAt(at)] ?? -1;
      if (digit < 0 && fields > 0) break;
      if (text.charCodeAt(at) === SEMICOLON) {
        segment.generatedLine++;
        segment.generatedColumn = 0;
      }
      if (digit < 0) continue;
      value |= (digit & 31) << shift;
      shift += 5;
      if (digit >= 32) continue;
      const difference = value & 1 ? -(value >>> 1) : value >>> 1;
      if (++fields === 1) segment.generatedColumn += difference;
      else if (fields === 2) segment.source += difference;
      else if (fields === 3) segment.line += difference;
      else if (fields === 4) segment.column += difference;
      else segment.name += difference;
      value = shift = 0;
    }
    segment.fields = fields;
    segment.end = at;
    return fields > 0;
  }
}
