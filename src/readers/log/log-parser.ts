import { checkRecord, isIncidentHead, RecordError } from '../../record/check-record.js';
import { type IncidentHead, incidentUid } from '../../record/incident.js';
import { decode, SIZE_LIMIT, utf16Of } from '../encoding.js';
import { libertyRecord } from '../ibm/json-record.js';
import { type FoundIncident, foundIncident, type ReadOptions, type Sink } from '../reader.js';
import { loadIncident, report } from '../records.js';
import { ContainerLog } from './containers.js';
import { JsonFinder } from './json-finder.js';
import { parseJson } from './json-text.js';
import { LineSplitter } from './lines.js';

/** This much of a log is checked in full. Past it, an incident's body is parsed only by a command that wants it. */
const CHECKED_BYTES = 16 * 1024 * 1024;

const INCIDENT_START = Buffer.from('{"ffdc":1,"kind":"incident",');
const BODY_START = Buffer.from('},"error":');

/** Turns the bytes of an appended file, or of any log with records in it, into reports to a sink. */
export class LogParser {
  /** What has been found so far. */
  readonly found = { ours: 0, liberty: 0, damaged: 0, text: false, newer: undefined as string | undefined };
  readonly #path: string;
  readonly #options: ReadOptions;
  readonly #lines: LineSplitter;
  readonly #container: ContainerLog;
  readonly #finder: JsonFinder;
  #sink!: Sink;
  #bytes = 0;
  /** The first bytes wait here until there are enough to tell UTF-16 by. */
  #start: Buffer | undefined = Buffer.alloc(0);
  #utf16: InstanceType<typeof TextDecoder> | undefined;

  constructor(path: string, options: ReadOptions) {
    this.#path = path;
    this.#options = options;
    const damage = (line: number, what: string): void => this.#damage(line, what);
    const tooLong = (line: number): void => damage(line, `line longer than ${SIZE_LIMIT}`);
    this.#finder = new JsonFinder(
      { object: (json, text, line) => this.#object(json, text, line), damage },
      options.encoding,
    );
    this.#container = new ContainerLog((line, number) => this.#line(line, number), tooLong);
    this.#lines = new LineSplitter((line, number) => this.#container.push(asUtf8(line), number), tooLong);
  }

  push(chunk: Buffer, sink: Sink, isLast = false): void {
    this.#sink = sink;
    let bytes = chunk;
    if (this.#start) {
      bytes = Buffer.concat([this.#start, chunk]);
      this.#start = bytes.length < 6 && !isLast ? bytes : undefined;
      if (this.#start) return;
      const encoding = utf16Of(bytes);
      this.#utf16 = encoding && new TextDecoder(encoding);
    }
    this.#bytes += bytes.length;
    this.#lines.push(this.#utf16 ? Buffer.from(this.#utf16.decode(bytes, { stream: true })) : bytes);
  }

  end(sink: Sink): void {
    this.push(Buffer.alloc(0), sink, true);
    this.#lines.end();
    this.#container.end();
    this.#finder.end();
  }

  #line(line: Buffer, number: number): void {
    this.found.text ||= line.some((byte) => byte > 0x20);
    const head = this.#bytes > CHECKED_BYTES && !this.#finder.isBusy ? headOf(line) : undefined;
    if (!head) {
      this.#finder.push(line, number);
      return;
    }
    this.found.ours++;
    const { id, uid, time } = head;
    const location = `${this.#path}:${number}`;
    const raw = (): string => decode(line, this.#options.encoding);
    const keep = (): FoundIncident => storedIn(raw(), head, location);
    this.#sink.incident(head, { id, uid, time, location, raw, load: () => loadIncident(location, raw), keep });
  }

  #object(json: Record<string, unknown>, text: string, line: number): void {
    if (this.#options.skipsLibertyRecords && json.type === 'liberty_ffdc') return;
    const isOwnFile = line === 1 && text.includes('\n');
    const location = isOwnFile ? this.#path : `${this.#path}:${line}`;
    try {
      const liberty = libertyRecord(json, location, this.#options, this.#sink);
      if (liberty) {
        this.found.liberty++;
        this.#sink.incident(
          liberty,
          foundIncident(
            { ...liberty, location },
            () => liberty,
            () => text,
          ),
        );
        return;
      }
      const record = checkRecord(json);
      if (!record) return;
      this.found.ours++;
      report(record, this.#sink, (incident) => {
        const keep = (): FoundIncident => storedIn(text, incident, location);
        return {
          ...foundIncident(
            { ...incident, location },
            () => incident,
            () => text,
          ),
          keep,
        };
      });
    } catch (failure) {
      if (!(failure instanceof RecordError)) throw failure;
      if (failure.newer) this.found.newer ??= `${this.#path}:${line}: ${failure.message}`;
      else this.#damage(line, failure.message);
    }
  }

  #damage(line: number, what: string): void {
    this.found.damaged++;
    this.#sink.warn(`${this.#path}:${line}: ${what}; skipped.`);
  }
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

/** Files that were joined have a byte-order mark in the middle, and PowerShell's `>>` appends UTF-16 to anything. */
function asUtf8(line: Buffer): Buffer {
  if (line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf) return line.subarray(3);
  // Splitting at a line break's first byte leaves its second at the start of the next line.
  const start = line[0] === 0 && line[1] !== 0 ? 1 : 0;
  const isUtf16 = (line[start + 1] === 0 && line[start] !== 0) || (line[0] === 0xff && line[1] === 0xfe);
  return isUtf16 ? Buffer.from(line.toString('utf16le', start).replace(/^\ufeff|\r$/g, '')) : line;
}
