import { monotonicNow, sleepSync } from './clock.js';
import { codeOf } from './files.js';
import { type NonBlockingOutput, openOutput } from './non-blocking-output.js';

/** The most output that is queued in memory while the pipe's reader is not reading. */
const MAX_QUEUED_BYTES = 8 * 1024 * 1024;

/** How long to wait for a full pipe on each occasion: since it last accepted any bytes, and in total. */
const DRAIN_TIMEOUT_MS = { write: [50, 250], later: [0, 20], flush: [2000, 10_000] } as const;

/**
 * Standard output or standard error, written through the file descriptor. `process.stdout` and `process.stderr` would
 * lose pending output at exit, keep the process alive for it, and raise a closed pipe as an uncaught error.
 */
export class Pipe {
  static readonly stdout: Pipe = new Pipe(1, 'stdout');
  static readonly stderr: Pipe = new Pipe(2, 'stderr');

  readonly name: 'stdout' | 'stderr';
  readonly #fd: number;
  readonly #queue: Buffer[] = [];
  #queuedBytes = 0;
  /** How many bytes of the first queued record are written, and how many the application had written by then. */
  #offset = 0;
  #applicationBytes = 0;

  private constructor(fd: number, name: 'stdout' | 'stderr') {
    this.#fd = fd;
    this.name = name;
  }

  get isTerminal(): boolean {
    return process.getBuiltinModule('node:tty').isatty(this.#fd);
  }

  /** Writes now, or queues what a full pipe will not take. Throws if the pipe is closed or the queue is full. */
  write(text: string): void {
    const wasStalled = this.#queue.length > 0;
    if (wasStalled) this.drain('later');
    if (this.#queuedBytes > MAX_QUEUED_BYTES) throw new Error(`nothing is reading ${this.name}`);
    const bytes = Buffer.from(text);
    this.#queue.push(bytes);
    this.#queuedBytes += bytes.length;
    this.drain(wasStalled ? 'later' : 'write');
  }

  drain(occasion: keyof typeof DRAIN_TIMEOUT_MS): void {
    if (this.#queue.length === 0) return;
    const stream: Partial<NodeJS.WriteStream> = process[this.name];
    // The application's own output is partly written, so a record would land in the middle of its line.
    if (occasion !== 'flush' && stream.writableLength && stream.bytesWritten !== undefined) return;
    if (this.#offset > 0 && (stream.bytesWritten ?? 0) !== this.#applicationBytes) this.#restartRecord();
    this.#applicationBytes = stream.bytesWritten ?? 0;

    let output: NonBlockingOutput | undefined;
    try {
      output = openOutput(this.#fd, stream);
      this.#writeQueue(output, DRAIN_TIMEOUT_MS[occasion]);
    } catch (error) {
      this.#queue.length = this.#queuedBytes = this.#offset = 0;
      throw error;
    } finally {
      output?.close();
    }
  }

  #writeQueue(output: NonBlockingOutput, [idle, total]: readonly [number, number]): void {
    const start = monotonicNow();
    let progress = start;
    while (this.#queue.length > 0) {
      if (this.#writeSome(output)) progress = monotonicNow();
      else if (monotonicNow() - progress >= idle || monotonicNow() - start >= total) return;
      else sleepSync(1);
    }
  }

  /** The application has written into the middle of a record, so the record is written again, on a line of its own. */
  #restartRecord(): void {
    this.#offset = 0;
    this.#queue.unshift(Buffer.from('\n'));
    this.#queuedBytes++;
  }

  #writeSome(output: NonBlockingOutput): boolean {
    const bytes = this.#queue[0] as Buffer;
    try {
      this.#offset += output.write(bytes, this.#offset);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return false;
      throw error;
    }
    if (this.#offset === bytes.length) {
      this.#queue.shift();
      this.#queuedBytes -= bytes.length;
      this.#offset = 0;
    }
    return true;
  }
}
