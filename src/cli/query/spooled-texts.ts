import { Spool } from '../../readers/spool.js';

/** Dead buffers are freed late, and one for each text would pile up to tens of megabytes. */
const scratch = Buffer.allocUnsafe(256 * 1024);

/** Lists of texts, by name, that may be too many for memory. A text takes two numbers of that. */
export class SpooledTexts {
  readonly #spool = new Spool();
  readonly #spans = new Map<string, number[]>();

  add(name: string, text: string): void {
    const bytes = roomFor(Buffer.byteLength(text));
    bytes.write(text);
    if (!this.#spans.has(name)) this.#spans.set(name, []);
    this.#spans.get(name)?.push(this.#spool.size, bytes.length);
    this.#spool.append(bytes);
  }

  /** A function for each text, which reads it back. */
  of(name: string): (() => string)[] {
    const spans = this.#spans.get(name) ?? [];
    return Array.from(
      { length: spans.length / 2 },
      (_, index) => () =>
        this.#spool.read(spans[2 * index] as number, roomFor(spans[2 * index + 1] as number)).toString(),
    );
  }

  clear(): void {
    this.#spans.clear();
  }
}

function roomFor(length: number): Buffer {
  return length <= scratch.length ? scratch.subarray(0, length) : Buffer.allocUnsafe(length);
}
