import { utf16Of } from '../encoding.js';
import type { ReadOptions, Sink } from '../reader.js';
import { CsvRows } from './csv-rows.js';
import { Findings } from './findings.js';
import { LineSplitter } from './lines.js';
import { LogLayer } from './log-layer.js';

/** This much of a log is checked in full. After it, an incident's body is parsed only if a command needs it. */
const CHECKED_BYTES = 16 * 1024 * 1024;

/** `LogLayer.prescan` checks this many bytes at once, which is much faster than checking each line. */
const PRESCAN_BYTES = 16 * 1024;

/** Parses the bytes of a file store, any other log or a log service's export, and reports its records to a sink. */
export class LogParser {
  readonly findings: Findings;
  readonly #lines: LineSplitter;
  readonly #csv: CsvRows;
  readonly #layer: LogLayer;
  #bytes = 0;
  /** The first bytes, until there are enough to detect UTF-16. */
  #start: Buffer | undefined = Buffer.alloc(0);
  #hasLineFeed = false;
  #utf16: InstanceType<typeof TextDecoder> | undefined;

  constructor(path: string, options: ReadOptions) {
    const findings = new Findings(path, options);
    const layer = new LogLayer(findings);
    const csv = new CsvRows(findings, (row, line) => layer.entries.take(row, { line, source: '' }));
    [this.findings, this.#layer, this.#csv] = [findings, layer, csv];
    this.#lines = new LineSplitter({
      line(bytes, number) {
        const line = layer.isInDocument && number === layer.partsLine ? bytes : asUtf8(bytes);
        findings.hasText ||= line.some((byte) => byte > 0x20);
        if (layer.isInDocument || !csv.take(line, number)) layer.push(line, { line: number, source: '' });
      },
      part(bytes, number) {
        findings.hasText = true;
        return layer.pushPart(number === layer.partsLine ? bytes : asUtf8(bytes), { line: number, source: '' });
      },
      tooLong: findings.tooLong,
    });
  }

  push(chunk: Buffer, sink: Sink, isLast = false): void {
    const { findings } = this;
    findings.sink = sink;
    let bytes = chunk;
    if (this.#start) {
      bytes = Buffer.concat([this.#start, chunk]);
      this.#start = bytes.length < 6 && !isLast ? bytes : undefined;
      if (this.#start) return;
      const encoding = utf16Of(bytes);
      this.#utf16 = encoding && new TextDecoder(encoding);
    }
    this.#bytes += bytes.length;
    findings.readsHeadsOnly = this.#bytes > CHECKED_BYTES;
    const utf8 = this.#withLineFeeds(this.#utf16 ? Buffer.from(this.#utf16.decode(bytes, { stream: true })) : bytes);
    for (let from = 0, end = 0; from < utf8.length; from = end) {
      const isInLine = this.#lines.isInLine;
      end = utf8.indexOf(0x0a, isInLine ? from : from + PRESCAN_BYTES) + 1 || utf8.length;
      // Copied, since `TraceLineFilter` keeps earlier lines and the caller may reuse the chunk.
      const block = findings.traces ? Buffer.from(utf8.subarray(from, end)) : utf8.subarray(from, end);
      this.#layer.prescan(isInLine ? undefined : block);
      this.#lines.push(block);
    }
    this.#layer.prescan(undefined);
  }

  /** Reports what is buffered, for a log that may continue. If it `isIdle`, its last trace counts as complete. */
  pause(sink: Sink, isIdle: boolean): void {
    this.findings.sink = sink;
    this.#csv.flush();
    this.#layer.flush();
    this.findings.traces?.report(sink, this.#bytes, isIdle);
  }

  end(sink: Sink): void {
    this.push(Buffer.alloc(0), sink, true);
    this.#lines.end();
    this.#csv.end();
    this.#layer.end();
    this.findings.traces?.report(sink, this.#bytes, true);
  }

  /** In a file with no line feed, as Excel for Mac saves one, a carriage return ends a line. */
  #withLineFeeds(bytes: Buffer): Buffer {
    this.#hasLineFeed ||= bytes.includes(0x0a);
    const isUnchanged = this.#hasLineFeed || !bytes.subarray(0, -1).includes(0x0d);
    return isUnchanged ? bytes : Buffer.from(bytes.toString('latin1').replaceAll('\r', '\n'), 'latin1');
  }
}

/** Concatenated files have a byte-order mark in the middle, and PowerShell's `>>` appends UTF-16 to any file. */
function asUtf8(line: Buffer): Buffer {
  if (line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf) return line.subarray(3);
  // A sequence of JSON texts, as from `journalctl -o json-seq`, has this separator before each.
  if (line[0] === 0x1e) return line.subarray(1);
  // A line break in UTF-16 has two bytes, so splitting at 0x0a leaves a zero at the start of the next line.
  const start = line[0] === 0 && line[1] !== 0 ? 1 : 0;
  const isUtf16 = (line[start + 1] === 0 && line[start] !== 0) || (line[0] === 0xff && line[1] === 0xfe);
  return isUtf16 ? Buffer.from(line.toString('utf16le', start).replace(/^\ufeff|\r$/g, '')) : line;
}
