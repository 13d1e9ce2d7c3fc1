import type { IncidentRecord } from '../../record/incident.js';
import { addField, type ObjectNode, type ScalarNode, type Value } from '../../record/value.js';

/** The objects that follow an incident's stack. */
export type Dump = Pick<IncidentRecord, 'reporter' | 'context' | 'collected'>;

/** Deeper objects are listed at this level, so that the record keeps within the limit on nesting. */
const MAX_LEVEL = 50;

/** Builds the tree of one dump. Lines that are not understood are kept in place, as text. */
export class DumpBuilder {
  readonly dump: Dump = { context: [] };
  readonly #open: ObjectNode[] = [];
  #text: ScalarNode | undefined;

  get level(): number {
    return this.#open.length;
  }

  /** Adds a top-level element: the reporter, or an item of the context. */
  element(value: Value, isReporter: boolean): void {
    this.closeTo(0);
    if (!isReporter || this.dump.reporter !== undefined) this.dump.context.push(value);
    else if (value !== null) this.dump.reporter = value;
  }

  field(name: string, value: Value): void {
    const parent = this.#open[Math.min(this.#open.length, MAX_LEVEL) - 1];
    this.#text = undefined;
    if (parent) addField(parent.fields, name, value);
    else this.dump.context.push({ type: 'object', fields: Object.fromEntries([[name, value]]) });
  }

  open(object: ObjectNode): void {
    this.#open.push(object);
    this.#text = undefined;
  }

  closeTo(level: number): void {
    this.#open.length = Math.min(this.#open.length, Math.max(0, level));
    this.#text = undefined;
  }

  text(line: string): void {
    if (this.#text) {
      this.#text.text = `${this.#text.text}\n${line}`;
      return;
    }
    const node = literal(line);
    if (this.#open.length > 0) this.field('(text)', node);
    else this.dump.context.push(node);
    this.#text = node;
  }

  /** Adds the free text of an IBM diagnostic module, which corresponds to a collector's output in ffdc. */
  module(name: string, lines: readonly string[]): void {
    this.closeTo(0);
    this.dump.collected ??= [];
    const text = lines.map((line) => line.replace(/^ = ?/, '')).join('\n');
    this.dump.collected.push({ name, elements: [literal(text.trim())] });
  }
}

export function literal(text: string): ScalarNode {
  return { type: 'literal', text };
}

export function objectOf(name: string): ObjectNode {
  return { type: 'object', class: name, fields: {} };
}

/** Digits become a number only if that loses nothing. A Java `long` can be too large. */
export function parseScalar(text: string): Value {
  if (text === 'null') return null;
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?\d/.test(text) && String(Number(text)) === text && Number.isFinite(Number(text))
    ? Number(text)
    : literal(text);
}

/** Reads a diagnostic module's block if one starts at `from`, and returns the index of its last line. */
export function readDiagnosticModule(lines: readonly string[], from: number, builder: DumpBuilder): number | undefined {
  const name = /^==> Performing default dump from (\S+)/.exec(lines[from] as string)?.[1];
  if (name === undefined) return undefined;
  let end = from + 1;
  while (
    end < lines.length &&
    !/^==> (?:Dump complete|Dump did not complete|Performing default)/.test(lines[end] as string)
  )
    end++;
  const isComplete = lines[end]?.startsWith('==> Dump complete');
  builder.module(name, lines.slice(from + 1, end));
  return isComplete ? end : end - 1;
}
