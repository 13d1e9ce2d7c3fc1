import { utf16Of } from '../encoding.js';
import type { ReadOptions, Sink } from '../reader.js';
import { CsvRows } from './csv-rows.js';
import { Findings } from './findings.js';
import { Layer } from './layer.js';
import { LineSplitter } from './lines.js';

/** This much of a log is checked in full. Past it, an incident's body is parsed only by a command that wants it. */
const CHECKED_BYTES = 16 * 1024 * 1024;

/** One look at this many bytes is far quicker than a look at each line. */
const STRETCH = 16 * 1024;

/** Turns the bytes of an appended file, of any other log or of an export of one into reports to a sink. */
export class LogParser {
  readonly found: Findings;
  readonly #lines: LineSplitter;
  readonly #csv: CsvRows;
  readonly #layer: Layer;
  #bytes = 0;
  /** The first bytes wait here until there are enough to tell UTF-16 by. */
  #start: Buffer | undefined = Buffer.alloc(0);
  #hasLineFeed = false;
  #utf16: InstanceType<typeof TextDecoder> | undefined;

  constructor(path: string, options: ReadOptions) {
    const found = new Findings(path, options);
    const layer = new Layer(found);
    const csv = new CsvRows(found, (row, line) => layer.entries.take(row, { line, source: '' }));
    [this.found, this.#layer, this.#csv] = [found, layer, csv];
    this.#lines = new LineSplitter({
      line(bytes, number) {
        const line = layer.isInDocument && number === layer.partsLine ? bytes : asUtf8(bytes);
        found.hasText ||= line.some((byte) => byte > 0x20);
        if (layer.isInDocument || !csv.take(line, number)) layer.push(line, { line: number, source: '' });
      },
      part(bytes, number) {
        found.hasText = true;
        return layer.pushPart(number === layer.partsLine ? bytes : asUtf8(bytes), { line: number, source: '' });
      },
      tooLong: found.tooLong,
    });
  }

  push(chunk: Buffer, sink: Sink, isLast = false): void {
    const { found } = this;
    found.sink = sink;
    let bytes = chunk;
    if (this.#start) {
      bytes = Buffer.concat([this.#start, chunk]);
      this.#start = bytes.length < 6 && !isLast ? bytes : undefined;
      if (this.#start) return;
      const encoding = utf16Of(bytes);
      this.#utf16 = encoding && new TextDecoder(encoding);
    }
    this.#bytes += bytes.length;
    found.isHurried = this.#bytes > CHECKED_BYTES;
    const utf8 = this.#withLineFeeds(this.#utf16 ? Buffer.from(this.#utf16.decode(bytes, { stream: true })) : bytes);
    for (let from = 0, end = 0; from < utf8.length; from = end) {
      const isInLine = this.#lines.isInLine;
      end = utf8.indexOf(0x0a, isInLine ? from : from + STRETCH) + 1 || utf8.length;
      // The search for traces looks back at earlier lines, by when the caller may have reused the chunk.
      const stretch = found.traces ? Buffer.from(utf8.subarray(from, end)) : utf8.subarray(from, end);
      this.#layer.expect(isInLine ? undefined : stretch);
      this.#lines.push(stretch);
    }
    this.#layer.expect(undefined);
  }

  /** Reports what is held back, for a log that may go on. Once it `isSilent`, its last trace is taken to be whole. */
  pause(sink: Sink, isSilent: boolean): void {
    this.found.sink = sink;
    this.#csv.flush();
    this.#layer.flush();
    this.found.traces?.report(sink, this.#bytes, isSilent);
  }

  end(sink: Sink): void {
    this.push(Buffer.alloc(0), sink, true);
    this.#lines.end();
    this.#csv.end();
    this.#layer.end();
    this.found.traces?.report(sink, this.#bytes, true);
  }

  /** In a file with no line feed, as Excel for Mac saves one, a carriage return ends a line. */
  #withLineFeeds(bytes: Buffer): Buffer {
    this.#hasLineFeed ||= bytes.includes(0x0a);
    const isAsItIs = this.#hasLineFeed || !bytes.subarray(0, -1).includes(0x0d);
    return isAsItIs ? bytes : Buffer.from(bytes.toString('latin1').replaceAll('\r', '\n'), 'latin1');
  }
}

/** Files that were joined have a byte-order mark in the middle, and PowerShell's `>>` appends UTF-16 to anything. */
function asUtf8(line: Buffer): Buffer {
  if (line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf) return line.subarray(3);
  // A sequence of JSON texts, as from `journalctl -o json-seq`, has this separator before each.
  if (line[0] === 0x1e) return line.subarray(1);
  // Splitting at a line break's first byte leaves its second at the start of the next line.
  const start = line[0] === 0 && line[1] !== 0 ? 1 : 0;
  const isUtf16 = (line[start + 1] === 0 && line[start] !== 0) || (line[0] === 0xff && line[1] === 0xfe);
  return isUtf16 ? Buffer.from(line.toString('utf16le', start).replace(/^\ufeff|\r$/g, '')) : line;
}
