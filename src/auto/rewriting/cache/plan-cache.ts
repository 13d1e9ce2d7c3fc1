import type { Plan } from '../plan.js';
import { MAX_FILE_BYTES, PrivateFile } from './private-file.js';

/** A hash of the planner, the parser and the inserted code, from the build. */
declare const FFDC_PLANNER_BUILD: string;

/** A plan, or the reason why the source cannot have one. */
export type Outcome = Plan | string;

/** The file's content, and where the latest entry for each key begins and ends, after the key. */
interface Entries {
  content: Buffer;
  places: Map<string, [number, number]>;
}

const [TAB, LINE_FEED] = [9, 10];
const SEAL_LENGTH = 44;
const MIN_BYTES_TO_TIDY = 256 * 1024;
/** Anything but names and commas. */
const NOT_NAMES = /[^\w$,\x80-\uffff]|\s/;

/**
 * The plans of one application, in one file, since opening a file for each source would cost more than all the rest.
 * An entry is a line of fields between tabs: its key, its seal, then the insertions and names as JSON, and the details.
 * The seal is a hash of the source and the entry together, so an entry that is outdated, torn or damaged is not found.
 */
export class PlanCache {
  readonly #root: () => string;
  #opened: PrivateFile | undefined;
  /** Needed while the application loads, and not for the rest of its life. */
  #entries: WeakRef<Entries> | undefined;

  constructor(root: () => string) {
    this.#root = root;
  }

  /** The bytes of the key's latest entry. */
  sizeOf(key: string): number {
    const [start, end] = (this.#entries?.deref() ?? this.#read()).places.get(JSON.stringify(key)) ?? [0, 0];
    return end - start;
  }

  get(key: string, source: string): Outcome | undefined {
    const { content, places } = this.#entries?.deref() ?? this.#read();
    const [start, end] = places.get(JSON.stringify(key)) ?? [];
    if (start === undefined) return undefined;
    const body = content.toString('utf8', start + SEAL_LENGTH + 1, end);
    if (content.toString('latin1', start, start + SEAL_LENGTH) !== sealOf(key, source, body)) return undefined;
    try {
      const tab = body.indexOf('\t');
      const fields = JSON.parse(body.slice(0, tab));
      if (typeof fields === 'string') return fields;
      const plan: Plan = { insertions: fields[0], names: fields[1], details: body.slice(tab + 1) };
      return isHarmless(plan, source.length) ? plan : undefined;
    } catch {
      return undefined;
    }
  }

  set(key: string, source: string, outcome: Outcome): void {
    const body =
      typeof outcome === 'string'
        ? `${JSON.stringify(outcome)}\t`
        : `${JSON.stringify([outcome.insertions, outcome.names])}\t${outcome.details}`;
    // It begins with the line break, so that a torn entry before it does it no harm.
    const entry = Buffer.from(`\n${JSON.stringify(key)}\t${sealOf(key, source, body)}\t${body}`);
    if (entry.length > MAX_FILE_BYTES || this.#file.append(entry)) return;
    this.#file.remove();
    this.#file.append(entry);
  }

  get #file(): PrivateFile {
    // Each entry was compiled on trial, and another Node.js may not accept the same syntax.
    this.#opened ??= new PrivateFile(hashOf(`${process.version} ${this.#root()}`, 'hex').slice(0, 16));
    return this.#opened;
  }

  #read(): Entries {
    const content = this.#file.read();
    const places: Entries['places'] = new Map();
    for (let start = 1, end = 0; start < content.length; start = end + 1) {
      end = content.indexOf(LINE_FEED, start);
      if (end < 0) end = content.length;
      const tab = content.subarray(start, end).indexOf(TAB);
      if (tab > 0) places.set(content.toString('utf8', start, start + tab), [start + tab + 1, end]);
    }
    const entries = { content, places };
    this.#entries = new WeakRef(entries);
    if (content.length > MIN_BYTES_TO_TIDY) this.#tidy(entries);
    return entries;
  }

  /** Drops the entries that later ones have replaced, once they fill half of the file. */
  #tidy({ content, places }: Entries): void {
    let bytes = 0;
    for (const [key, [start, end]] of places) bytes += key.length + end - start;
    if (2 * bytes > content.length) return;
    this.#file.remove();
    const parts = [...places].flatMap(([key, place]) => [Buffer.from(`\n${key}\t`), content.subarray(...place)]);
    this.#file.append(Buffer.concat(parts));
  }
}

/** Whether the plan can insert only the fixed forms, with numbers and names in them, and keeps all of the source in order. */
function isHarmless({ insertions, names }: Plan, length: number): boolean {
  if (!Array.isArray(insertions) || !Array.isArray(names) || !insertions.every(Number.isInteger)) return false;
  for (let at = 0, last = 0; at < insertions.length; at += 3) {
    const offset = insertions[at] as number;
    if (offset < last || offset > length || names[insertions[at + 2] as number] === undefined) return false;
    last = offset;
  }
  return names.every((list) => typeof list === 'string') && !NOT_NAMES.test(names.join());
}

function sealOf(key: string, source: string, body: string): string {
  return hashOf(`${FFDC_PLANNER_BUILD} ${key} ${source.length} ${source}${body}`, 'base64');
}

function hashOf(text: string, encoding: 'hex' | 'base64'): string {
  return process.getBuiltinModule('node:crypto').hash('sha256', text, encoding);
}
