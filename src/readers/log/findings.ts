import { isAscii, isUtf8 } from 'node:buffer';
import { isIncidentHead, RecordError } from '../../record/checks/record.js';
import { type IncidentHead, type IncidentRecord, incidentUid } from '../../record/incident.js';
import { decode, SIZE_LIMIT, warnOfEncoding } from '../encoding.js';
import { libertyRecord } from '../ibm/json-record.js';
import { type FoundIncident, foundIncident, type ReadOptions, type Sink } from '../reader.js';
import { checkRestoredRecord, loadIncident, report } from '../records.js';
import { TraceReader } from '../traces/trace-reader.js';
import { parseJson } from './json-text.js';

const INCIDENT_START = Buffer.from('{"ffdc":1,"kind":"incident",');
const BODY_START = Buffer.from('},"error":');

/** Checks and counts the records found in one log, and reports them and any damage to the sink. */
export class Findings {
  ffdcRecords = 0;
  libertyRecords = 0;
  damaged = 0;
  hasText = false;
  /** The message about the first record whose format is newer than this version of ffdc. */
  newerFormat: string | undefined;
  /** Plain stack traces are read only from a log that the user named, and only until it has a record. */
  traces: TraceReader | undefined;
  /** Parse only each incident's head, which is the fields before `error`. `load` parses the rest. */
  readsHeadsOnly = false;
  sink!: Sink;
  readonly #path: string;
  readonly #options: ReadOptions;

  constructor(path: string, options: ReadOptions) {
    this.#path = path;
    this.#options = options;
    this.traces = options.inFolder ? undefined : new TraceReader(path, options);
  }

  get hasRecords(): boolean {
    return this.ffdcRecords + this.libertyRecords > 0;
  }

  get hasAny(): boolean {
    return this.hasRecords || this.traces?.hasAny === true;
  }

  decode(bytes: Buffer): string {
    const { encoding } = this.#options;
    if (encoding === undefined && isAscii(bytes)) return bytes.toString('latin1');
    if (encoding === undefined && bytes[0] === 0x7b && isUtf8(bytes)) return bytes.toString();
    const sink = bytes.includes('ffdc') ? this.sink : this.traces?.deferredWarnings;
    if (sink) warnOfEncoding(bytes, this.#path, this.#options, sink);
    return decode(bytes, encoding);
  }

  /** Reports the line from its head alone, if it is an incident exactly as ffdc writes it. Returns whether it did. */
  takeHead(line: Buffer, number: number): boolean {
    const head = this.readsHeadsOnly ? headOf(line) : undefined;
    if (!head) return false;
    this.ffdcRecords++;
    this.traces = undefined;
    const location = `${this.#path}:${number}`;
    const raw = (): string => this.decode(line);
    const load = (): IncidentRecord => loadIncident(location, raw);
    this.sink.incident(head, foundIn(head, location, raw, load));
    return true;
  }

  /** Checks and reports an ffdc or Liberty record. `text` is undefined if it was nested in other JSON. */
  record(json: Record<string, unknown>, text: string | undefined, line: number): void {
    if (this.#options.skipsLibertyRecords && json.type === 'liberty_ffdc') return;
    const location = line === 1 && text?.includes('\n') ? this.#path : `${this.#path}:${line}`;
    const raw = (): string => text ?? JSON.stringify(json);
    try {
      const liberty = libertyRecord(json, location, this.#options, this.sink);
      const record = liberty ? undefined : checkRestoredRecord(json);
      if (liberty) {
        this.libertyRecords++;
        const found = foundIncident({ ...liberty, location }, () => liberty, raw);
        this.sink.incident(liberty, found);
      } else if (record) {
        this.ffdcRecords++;
        report(record, this.sink, (incident) => foundIn(incident, location, raw, () => incident));
      }
      if (liberty || record) this.traces = undefined;
    } catch (failure) {
      if (!(failure instanceof RecordError)) throw failure;
      if (failure.newer) this.newerFormat ??= `${this.#path}:${line}: ${failure.message}`;
      else this.damage(line, failure.message);
    }
  }

  damage(line: number, what: string, advice = '', topic?: string): void {
    this.damaged++;
    this.sink.warn(
      `${this.#path}:${line}: ${what}; skipped.${advice && ` ${advice}`}`,
      topic && `${topic} ${this.#path}`,
    );
  }

  readonly tooLong = (line: number): void => this.damage(line, `line longer than ${SIZE_LIMIT}`);

  warnOmittedByJournal(line: number): void {
    const what = 'journalctl left out a long or unprintable message, here and perhaps further on';
    this.damage(line, what, 'Incidents may be missing: run journalctl again with --all.', 'journal');
  }

  warnNotJson(line: number): void {
    const what = 'a record is in another notation than JSON, such as YAML or XML, here and perhaps further on';
    this.damage(line, what, 'Export the log as JSON or CSV, as with "gcloud logging read --format=json".', 'notation');
  }

  warnColumns(line: number): void {
    const what = 'a record was taken apart into columns of text, here and perhaps further on';
    this.damage(line, what, 'Export the raw message as well, or export as JSON.', 'columns');
  }
}

/** An incident in a log's line. `keep` copies its text, so the line's buffer and the parsed record can be freed. */
function foundIn(head: IncidentHead, location: string, raw: () => string, load: () => IncidentRecord): FoundIncident {
  const { id, uid, time, localTime } = head;
  return { id, uid, time, localTime, location, raw, load, keep: () => foundInText(raw(), head, location) };
}

function foundInText(text: string, { id, uid, time, localTime }: IncidentHead, location: string): FoundIncident {
  const raw = (): string => text;
  return foundIncident({ id, uid, time, localTime, location }, () => loadIncident(location, raw), raw);
}

/** Parses the fields before `error`. The matching uid at the line's end proves that it is one complete record. */
function headOf(line: Buffer): IncidentHead | undefined {
  if (line.length < 100 || INCIDENT_START.compare(line, 0, INCIDENT_START.length) !== 0) return undefined;
  const body = line.indexOf(BODY_START);
  const head = (body < 0 ? undefined : parseJson(`${line.toString('utf8', 0, body + 1)}}`)) as IncidentHead | undefined;
  if (!head) return undefined;
  head.uid = incidentUid(head.id, head.writer ?? '', head.occurrence ?? 0);
  const end = `,"uid":"${head.uid}"}`;
  return line.toString('latin1', line.length - end.length) === end && isIncidentHead(head) ? head : undefined;
}
