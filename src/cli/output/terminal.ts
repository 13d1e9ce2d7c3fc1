import { fstatSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { grouped, PLAIN, type Style, visible } from '../../print/text.js';
import { cannot } from '../failure.js';
import { Progress } from './progress.js';

type OutputStream = Writable & { isTTY?: boolean; columns?: number; rows?: number; fd?: number };

/** Everything that the CLI touches outside the file system. */
export interface Io {
  stdin: Readable & { isTTY?: boolean };
  stdout: OutputStream;
  stderr: OutputStream;
  env: NodeJS.ProcessEnv;
  /** Calls `listener` on SIGINT or SIGTERM, instead of letting the signal end the process. */
  onInterrupt(listener: () => void): void;
}

/** The reader of standard output has closed it, as `head` does. The command then ends quietly. */
export class OutputClosed extends Error {}

const MAX_WARNINGS = 20;

/** Writes a command's output, messages, warnings and progress line to the streams of `io`. */
export class Terminal {
  style: Style = PLAIN;
  readonly #topics = new Set<string>();
  #warnings = 0;
  readonly #progress: Progress;

  constructor(readonly io: Io) {
    this.#progress = new Progress(io.stderr.isTTY && io.env.TERM !== 'dumb' ? io.stderr : undefined);
    // `write` handles a failure through its callback. An 'error' event without a listener would crash the process.
    for (const stream of [io.stdout, io.stderr]) stream.on('error', () => {});
  }

  get isInteractive(): boolean {
    return this.io.stdout.isTTY === true;
  }

  get columns(): number {
    return this.io.stdout.columns || Number(this.io.env.COLUMNS) || 80;
  }

  get rows(): number {
    return this.io.stdout.rows || 24;
  }

  /** Turns colour on where it is wanted. `FORCE_COLOR` overrides `NO_COLOR`, as it does in Node.js itself. */
  async chooseStyle(): Promise<void> {
    const { FORCE_COLOR: force, NO_COLOR: none, TERM: term } = this.io.env;
    const isColoured =
      force === undefined ? this.isInteractive && !none && term !== 'dumb' : force !== '0' && force !== 'false';
    if (!isColoured) return;
    const chalk = new (await import('chalk')).Chalk({ level: 1 });
    this.style = { ...PLAIN };
    // Only the text is passed on: chalk would append any further arguments, such as the index that `map` passes.
    for (const name of Object.keys(PLAIN) as (keyof Style)[]) this.style[name] = (text) => chalk[name](text);
  }

  /** Resolves when standard output has taken the data, so that a slow reader slows the command and loses nothing. */
  write(data: string | Buffer): Promise<void> {
    // Output to a pipe often ends up on the terminal too, so the progress line is erased unless the output is a file.
    if (this.#progress.isOn && !isFile(this.io.stdout)) this.endProgress();
    return new Promise((resolve, reject) => {
      this.io.stdout.write(data, (failure) => {
        const { code = '' } = (failure ?? {}) as NodeJS.ErrnoException;
        if (!failure) resolve();
        else
          reject(
            /^(?:EPIPE|EIO|ECONNRESET|ERR_STREAM_DESTROYED)$/.test(code)
              ? new OutputClosed()
              : cannot('write the output', failure),
          );
      });
    });
  }

  /** Writes lines to standard output. The caller must have escaped them with `visible`. */
  async print(lines: readonly string[]): Promise<void> {
    if (lines.length > 0) await this.write(`${lines.join('\n')}\n`);
  }

  /** Writes a message to standard error, escaped, and wrapped on a terminal. */
  inform(text: string, details: readonly string[] = []): void {
    this.endProgress();
    const { stderr } = this.io;
    const lines = [`ffdc: ${text}`, ...details].map(visible);
    stderr.write(
      `${(stderr.isTTY ? lines.flatMap((line) => wrapped(line, (stderr.columns || 80) - 2)) : lines).join('\n  ')}\n`,
    );
  }

  informOnce(text: string, topic: string): void {
    if (!this.#topics.has(topic)) this.inform(text);
    this.#topics.add(topic);
  }

  warn(text: string, topic = text): void {
    if (this.#topics.has(topic)) return;
    if (++this.#warnings > MAX_WARNINGS && topic === text) return;
    this.#topics.add(topic);
    this.inform(`warning: ${text}`);
  }

  /** Prints how many warnings beyond `MAX_WARNINGS` were not shown. */
  endWarnings(): void {
    if (this.#warnings > MAX_WARNINGS)
      this.inform(`warning: ${grouped(this.#warnings - MAX_WARNINGS)} more warnings are not shown.`);
    this.#warnings = 0;
  }

  progress(read: number, expected: number, path?: string): void {
    this.#progress.add(read, expected, path);
  }

  /** Shows the progress of long work other than reading. `share` runs from 0 to 1. */
  progressIn(activity: string, share: number): void {
    this.#progress.show(() => `${activity}… ${Math.floor(100 * share)}%`);
  }

  endProgress(): void {
    this.#progress.clear();
  }
}

function isFile({ fd }: OutputStream): boolean {
  return fd !== undefined && fstatSync(fd).isFile();
}

/** Breaks at spaces. A word longer than the width, such as a path, stays whole so that it can be copied. */
function wrapped(text: string, width: number): string[] {
  return (text.match(new RegExp(`\\S.{0,${Math.max(20, width) - 1}}(?= |$)|\\S+`, 'g')) ?? []).map((line) =>
    line.trimEnd(),
  );
}
