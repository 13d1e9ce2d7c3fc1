import { isObject } from '../../record/checks/schema.js';
import { MAX_RECORD_NESTING } from '../../record/format.js';
import {
  type Field,
  fieldsOf,
  isNamedText,
  isSplittingLog,
  lineSourceOf,
  messageOf,
  textFieldOf,
} from './entry-fields.js';
import type { Findings } from './findings.js';
import { RECORD } from './json-finder.js';
import type { LineSource, LogMessage } from './line-source.js';
import { plainJson, rowAsEntry } from './plain-json.js';

/** Searches the JSON entries that a log service wraps around an application's output, whatever the service. */
export class JsonEntryReader {
  /** Set once the log is seen to split long lines into pieces. */
  mayHoldPieces = false;
  readonly #findings: Findings;
  readonly #onMessage: (message: LogMessage) => void;

  constructor(findings: Findings, onMessage: (message: LogMessage) => void) {
    this.#findings = findings;
    this.#onMessage = onMessage;
  }

  /** `text` is the JSON as it was written, where that is known. */
  take(json: unknown, origin: LineSource, text?: string): void {
    if (isRecord(json)) this.#record(json, origin, [], text);
    else this.#visit(plainJson(json), origin, 0, true);
  }

  /** Any value may contain a record, but only a log entry (`isEntry`) wraps a line of the application's output. */
  #visit(json: unknown, outer: LineSource, depth: number, isEntry: boolean): void {
    if (depth > MAX_RECORD_NESTING) return;
    if (typeof json === 'string') {
      if (isEntry || RECORD.test(json))
        this.#onMessage({ bytes: Buffer.from(json), origin: outer, isUnfinished: false });
    } else if (isRecord(json)) this.#record(json, outer, []);
    else if (isObject(json)) this.#entry(json, outer, depth, isEntry);
    else if (Array.isArray(json)) {
      for (const item of json) {
        const isRow = Array.isArray(item) && item.length < 200 && item.some((cell) => typeof cell === 'string');
        this.#visit(isRow ? rowAsEntry(item) : item, outer, depth + 1, isEntry);
      }
    }
  }

  #entry(entry: Record<string, unknown>, outer: LineSource, depth: number, isEntry: boolean): void {
    const findings = this.#findings;
    const fields = fieldsOf(entry, isRecord);
    const origin = lineSourceOf(fields, outer);
    const records = fields.filter(({ value }) => isRecord(value));
    for (const { value } of records) this.#record(value as Record<string, unknown>, origin, fields);
    this.mayHoldPieces ||= isSplittingLog(entry);
    if (entry.MESSAGE === null) findings.warnOmittedByJournal(origin.line);

    const isTrace = isEntry && records.length === 0 && findings.traces?.takeEntry(fields, origin, outer) === true;
    const text = isEntry && !isTrace && records.length === 0 ? textFieldOf(fields) : undefined;
    const hasRecord = typeof text?.value === 'string' && RECORD.test(text.value);
    const hasEntries = fields.some(({ value }) => Array.isArray(value) && typeof value[0] === 'object');
    if (text && (hasRecord || !hasEntries || isNamedText(text))) {
      const message = messageOf(text, origin);
      this.mayHoldPieces ||= message.isUnfinished || (hasRecord && message.bytes.at(-1) !== 0x7d);
      this.#onMessage(message);
    }
    // Other fields often hold a copy of the line, or its first part.
    const isFound = hasRecord || records.length > 0;
    for (const field of fields) {
      const { name, value } = field;
      if (field === text || !field.isLeaf || isRecord(value)) continue;
      if (isFound && typeof value === 'string' && (value === text?.value || !/\}\s*$|\}\r?\n/.test(value))) continue;
      const isVersion = name.endsWith('ffdc') && String(value) === '1';
      if (isVersion && !isFound && name.replace(/ffdc$/, 'kind') in field.owner) findings.warnColumns(origin.line);
      const isList = Array.isArray(value) && typeof value[0] === 'object';
      this.#visit(value, origin, depth + 1, isEntry && !isTrace && isList && !(text && isNamedText(text)));
    }
  }

  /** Log services move a record's `time`, and some its `message`, to the enclosing entry. This puts them back. */
  #record(record: Record<string, unknown>, origin: LineSource, outerFields: readonly Field[], text?: string): void {
    const lacksTime = record.time === undefined && typeof record.ffdc === 'number';
    const ownFields = lacksTime ? fieldsOf(record, () => true) : undefined;
    if (ownFields) record.time = lineSourceOf(ownFields, origin).time;
    if (record.kind === 'incident') record.message ??= outerFields.find(({ name }) => name === 'message')?.value;
    this.#findings.record(record, lacksTime ? undefined : text, origin.line);
  }
}

function isRecord(json: unknown): json is Record<string, unknown> {
  return isObject(json) && (typeof json.ffdc === 'number' || json.type === 'liberty_ffdc');
}
