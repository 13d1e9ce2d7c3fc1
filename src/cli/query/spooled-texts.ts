import { Spool } from '../../readers/spool.js';

/** One buffer is reused: V8 frees unused buffers late, so a buffer for each text would add up to tens of megabytes. */
const scratch = Buffer.allocUnsafe(256 * 1024);

/** Named lists of texts that may be too many for memory. A `Spool` has the texts, and this class their positions. */
export class SpooledTexts {
  readonly #spool = new Spool();
  readonly #spans = new Map<string, number[]>();

  add(name: string, text: string): void {
    const bytes = bufferOf(Buffer.byteLength(text));
    bytes.write(text);
    if (!this.#spans.has(name)) this.#spans.set(name, []);
    this.#spans.get(name)?.push(this.#spool.size, bytes.length);
    this.#spool.append(bytes);
  }

  /** Returns one function for each text of the list, which reads that text back. */
  of(name: string): (() => string)[] {
    const spans = this.#spans.get(name) ?? [];
    return Array.from(
      { length: spans.length / 2 },
      (_, index) => () =>
        this.#spool.read(spans[2 * index] as number, bufferOf(spans[2 * index + 1] as number)).toString(),
    );
  }

  clear(): void {
    this.#spans.clear();
  }
}

function bufferOf(length: number): Buffer {
  return length <= scratch.length ? scratch.subarray(0, length) : Buffer.allocUnsafe(length);
}
