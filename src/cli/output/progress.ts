import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import { byteSize, visible } from '../../print/text.js';

const SHOW_DELAY_MS = 500;
const REDRAW_INTERVAL_MS = 100;
const SMALL_FILE_BYTES = 1024 * 1024;
const CLEAR_LINE = '\r\x1b[2K';

/** One line on a terminal that says how far a long read has come. A short read shows nothing. */
export class Progress {
  readonly #output: Writable | undefined;
  #total = 0;
  #file = { path: '', read: 0, expected: 0 };
  #nextAt = 0;
  #isShown = false;

  constructor(output: Writable | undefined) {
    this.#output = output;
  }

  get isOn(): boolean {
    return this.#output !== undefined;
  }

  add(read: number, expected: number, path?: string): void {
    if (!this.#output) return;
    if (path !== undefined) this.#file = { path, read: 0, expected: 0 };
    this.#total += read;
    this.#file.read += read;
    this.#file.expected += expected;
    this.show(() => this.#line());
  }

  show(line: () => string): void {
    if (!this.#output) return;
    const now = performance.now();
    this.#nextAt ||= now + SHOW_DELAY_MS;
    if (now < this.#nextAt) return;
    this.#nextAt = now + REDRAW_INTERVAL_MS;
    this.#isShown = true;
    // A line that wraps cannot be cleared, so the terminal's auto-wrap is turned off while the line is written.
    this.#output.write(`${CLEAR_LINE}\x1b[?7l${line()}\x1b[?7h`);
  }

  /** Erases the line. It comes back only if the work goes on for a while without any other output. */
  clear(): void {
    if (this.#isShown) this.#output?.write(CLEAR_LINE);
    this.#isShown = false;
    this.#nextAt &&= performance.now() + SHOW_DELAY_MS / 2;
  }

  #line(): string {
    const { path, read, expected } = this.#file;
    const name = visible(basename(path));
    const share = expected > SMALL_FILE_BYTES && expected >= read ? `${Math.floor((100 * read) / expected)}% of ` : '';
    return `Reading… ${byteSize(this.#total)}${name && ` (${share}${name})`}`;
  }
}
