import { isAscii, isUtf8 } from 'node:buffer';
import { isIncidentHead, RecordError } from '../../record/checks/record.js';
import { type IncidentHead, type IncidentRecord, incidentUid } from '../../record/incident.js';
import { decode, SIZE_LIMIT, warnOfEncoding } from '../encoding.js';
import { libertyRecord } from '../ibm/json-record.js';
import { type FoundIncident, foundIncident, type ReadOptions, type Sink } from '../reader.js';
import { loadIncident, report, soundRecord } from '../records.js';
import { Traces } from '../traces/traces.js';
import { parseJson } from './json-text.js';

const INCIDENT_START = Buffer.from('{"ffdc":1,"kind":"incident",');
const BODY_START = Buffer.from('},"error":');

/** What one log turns out to hold: it checks the records, tells the sink of them and of what is lost, and counts. */
export class Findings {
  ours = 0;
  liberty = 0;
  damaged = 0;
  hasText = false;
  /** What to say of the first record of a later format. */
  newer: string | undefined;
  /** Plain stack traces count only in a log that was named, and only until it shows a record. */
  traces: Traces | undefined;
  /** Set while an incident's body is parsed only by a command that wants it. */
  isHurried = false;
  sink!: Sink;
  readonly #path: string;
  readonly #options: ReadOptions;

  constructor(path: string, options: ReadOptions) {
    this.#path = path;
    this.#options = options;
    this.traces = options.inFolder ? undefined : new Traces(path, options);
  }

  get hasAny(): boolean {
    return this.ours + this.liberty > 0 || this.traces?.hasAny === true;
  }

  decode(bytes: Buffer): string {
    const { encoding } = this.#options;
    if (encoding === undefined && isAscii(bytes)) return bytes.toString('latin1');
    if (encoding === undefined && bytes[0] === 0x7b && isUtf8(bytes)) return bytes.toString();
    const sink = bytes.includes('ffdc') ? this.sink : this.traces?.later;
    if (sink) warnOfEncoding(bytes, this.#path, this.#options, sink);
    return decode(bytes, encoding);
  }

  /** Returns whether the line is an incident as the library writes it, and was taken by its head alone. */
  takeHead(line: Buffer, number: number): boolean {
    const head = this.isHurried ? headOf(line) : undefined;
    if (!head) return false;
    this.ours++;
    this.traces = undefined;
    const location = `${this.#path}:${number}`;
    const raw = (): string => this.decode(line);
    this.sink.incident(
      head,
      inLine(head, location, raw, () => loadIncident(location, raw)),
    );
    return true;
  }

  /** A record of ours or of Liberty's, not checked yet, with its text unless it was part of something larger. */
  record(json: Record<string, unknown>, text: string | undefined, line: number): void {
    if (this.#options.skipsLibertyRecords && json.type === 'liberty_ffdc') return;
    const location = line === 1 && text?.includes('\n') ? this.#path : `${this.#path}:${line}`;
    const raw = (): string => text ?? JSON.stringify(json);
    try {
      const liberty = libertyRecord(json, location, this.#options, this.sink);
      const record = liberty ? undefined : soundRecord(json);
      if (liberty) {
        this.liberty++;
        this.sink.incident(
          liberty,
          foundIncident({ ...liberty, location }, () => liberty, raw),
        );
      } else if (record) {
        this.ours++;
        report(record, this.sink, (incident) => inLine(incident, location, raw, () => incident));
      }
      if (liberty || record) this.traces = undefined;
    } catch (failure) {
      if (!(failure instanceof RecordError)) throw failure;
      if (failure.newer) this.newer ??= `${this.#path}:${line}: ${failure.message}`;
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

  leftOutByJournal(line: number): void {
    const what = 'journalctl left out a long or unprintable message, here and perhaps further on';
    this.damage(line, what, 'Incidents may be missing: run journalctl again with --all.', 'journal');
  }

  respelled(line: number): void {
    const what = 'a record is in another notation than JSON, such as YAML or XML, here and perhaps further on';
    this.damage(line, what, 'Export the log as JSON or CSV, as with "gcloud logging read --format=json".', 'notation');
  }

  takenApart(line: number): void {
    const what = 'a record was taken apart into columns of text, here and perhaps further on';
    this.damage(line, what, 'Export the raw message as well, or export as JSON.', 'columns');
  }
}

/** An incident in a line of the log. Keeping it keeps its text, and neither the line's buffer nor what was parsed. */
function inLine(head: IncidentHead, location: string, raw: () => string, load: () => IncidentRecord): FoundIncident {
  const { id, uid, time, localTime } = head;
  return { id, uid, time, localTime, location, raw, load, keep: () => storedIn(raw(), head, location) };
}

function storedIn(text: string, { id, uid, time, localTime }: IncidentHead, location: string): FoundIncident {
  const raw = (): string => text;
  return foundIncident({ id, uid, time, localTime, location }, () => loadIncident(location, raw), raw);
}

/** The head of a line as the library writes it. The uid at its very end shows that the line is whole, and one record. */
function headOf(line: Buffer): IncidentHead | undefined {
  if (line.length < 100 || INCIDENT_START.compare(line, 0, INCIDENT_START.length) !== 0) return undefined;
  const body = line.indexOf(BODY_START);
  const head = (body < 0 ? undefined : parseJson(`${line.toString('utf8', 0, body + 1)}}`)) as IncidentHead | undefined;
  if (!head) return undefined;
  head.uid = incidentUid(head.id, head.writer ?? '', head.occurrence ?? 0);
  const end = `,"uid":"${head.uid}"}`;
  return line.toString('latin1', line.length - end.length) === end && isIncidentHead(head) ? head : undefined;
}
