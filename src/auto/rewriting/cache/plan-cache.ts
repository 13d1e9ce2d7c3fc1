import { attempt } from '../../attempt.js';
import { obstacleToApplying } from '../loading/room.js';
import type { Plan } from '../plan.js';
import { MAX_FILE_BYTES, PrivateFile } from './private-file.js';

/** A hash of the planner, the parser and the inserted code, from the build. */
declare const FFDC_PLANNER_BUILD: string;

/** A plan, or the reason why the source cannot have one. */
export type Outcome = Plan | string;

/** The latest entry for each key. Each begins with its line break, so that a torn one before it does it no harm. */
type Entries = Map<string, Buffer>;

const [TAB, LINE_FEED] = [9, 10];
const MAX_KEY_BYTES = 8192;
/** A program that requires ever new files starts the cache afresh at this many. */
const MAX_ENTRIES = 20_000;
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
  #held: WeakRef<Entries> | undefined;

  constructor(root: () => string) {
    this.#root = root;
  }

  get(key: string, source: string): Outcome | undefined {
    const entry = this.#entries.get(JSON.stringify(key));
    const obstacle = entry && obstacleToApplying(source, entry.length);
    if (!entry || obstacle) return obstacle;
    const [, seal, outline = '', details = ''] = entry.toString().split('\t');
    if (seal !== sealOf(key, source, `${outline}\t${details}`)) return undefined;
    const fields = attempt(() => JSON.parse(outline));
    if (typeof fields === 'string') return fields;
    const plan: Plan = { insertions: fields?.[0], names: fields?.[1], details };
    return isHarmless(plan, source.length) ? plan : undefined;
  }

  set(key: string, source: string, outcome: Outcome): void {
    const isPlan = typeof outcome !== 'string';
    const body = `${JSON.stringify(isPlan ? [outcome.insertions, outcome.names] : outcome)}\t${isPlan ? outcome.details : ''}`;
    const entry = Buffer.from(`\n${JSON.stringify(key)}\t${sealOf(key, source, body)}\t${body}`);
    if (entry.length > MAX_FILE_BYTES) return;
    const { size } = this.#entries.set(JSON.stringify(key), entry);
    if (size <= MAX_ENTRIES && this.#file.append(entry)) return;
    this.#held = undefined;
    this.#file.remove();
    this.#file.append(entry);
  }

  get #file(): PrivateFile {
    // Each entry's source was compiled on trial, and another Node.js may not accept the same syntax.
    this.#opened ??= new PrivateFile(hashOf(`${process.version} ${this.#root()}`, 'hex').slice(0, 16));
    return this.#opened;
  }

  get #entries(): Entries {
    return this.#held?.deref() ?? this.#read();
  }

  #read(): Entries {
    const content = this.#file.read();
    const entries: Entries = new Map();
    for (let start = 0, end = 0; start < content.length; start = end) {
      end = content.indexOf(LINE_FEED, start + 1);
      if (end < 0) end = content.length;
      const entry = content.subarray(start, end);
      const tab = entry.indexOf(TAB);
      if (tab > 0 && tab < MAX_KEY_BYTES) entries.set(entry.toString('utf8', 1, tab), entry);
    }
    this.#held = new WeakRef(entries);
    let bytes = 0;
    for (const { length } of entries.values()) bytes += length;
    // Entries that later ones have replaced are dropped once they fill half of the file.
    if (content.length > MIN_BYTES_TO_TIDY && content.length > 2 * bytes) {
      this.#file.remove();
      this.#file.append(Buffer.concat([...entries.values()]));
    }
    return entries;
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
