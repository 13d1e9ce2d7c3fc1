import { fstatSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { grouped, PLAIN, type Style, visible } from '../../print/text.js';
import { cannot } from '../failure.js';
import { Progress } from './progress.js';

type Output = Writable & { isTTY?: boolean; columns?: number; rows?: number; fd?: number };

/** Everything that the CLI touches outside the file system. */
export interface Io {
  stdin: Readable & { isTTY?: boolean };
  stdout: Output;
  stderr: Output;
  env: NodeJS.ProcessEnv;
  /** Calls back on Ctrl-C or a request to terminate, in place of the default. */
  onInterrupt(listener: () => void): void;
}

/** Whoever read the output has gone, as `head` does. The command ends quietly. */
export class OutputClosed extends Error {}

const MAX_WARNINGS = 20;

export class Terminal {
  style: Style = PLAIN;
  readonly #topics = new Set<string>();
  #warnings = 0;
  readonly #progress: Progress;

  constructor(readonly io: Io) {
    this.#progress = new Progress(io.stderr.isTTY && io.env.TERM !== 'dumb' ? io.stderr : undefined);
    // A failed write is handled where it is made, through its callback.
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

  /** `FORCE_COLOR` beats `NO_COLOR`, as it does in Node.js itself. */
  async chooseStyle(): Promise<void> {
    const { FORCE_COLOR: force, NO_COLOR: none, TERM: term } = this.io.env;
    const isColoured =
      force === undefined ? this.isInteractive && !none && term !== 'dumb' : force !== '0' && force !== 'false';
    if (!isColoured) return;
    const chalk = new (await import('chalk')).Chalk({ level: 1 });
    this.style = { ...PLAIN };
    // One argument only: chalk would join any others to it, such as those that `map` passes.
    for (const name of Object.keys(PLAIN) as (keyof Style)[]) this.style[name] = (text) => chalk[name](text);
  }

  /** Resolves when the data is out, so that a slow reader slows the command and loses nothing. */
  write(data: string | Buffer): Promise<void> {
    // A pipe may well lead back to the terminal.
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

  /** Writes lines that are printable already. */
  async print(lines: readonly string[]): Promise<void> {
    if (lines.length > 0) await this.write(`${lines.join('\n')}\n`);
  }

  /** To standard error. */
  tell(text: string, details: readonly string[] = []): void {
    this.endProgress();
    const { stderr } = this.io;
    const lines = [`ffdc: ${text}`, ...details].map(visible);
    stderr.write(
      `${(stderr.isTTY ? lines.flatMap((line) => wrapped(line, (stderr.columns || 80) - 2)) : lines).join('\n  ')}\n`,
    );
  }

  tellOnce(text: string, topic: string): void {
    if (!this.#topics.has(topic)) this.tell(text);
    this.#topics.add(topic);
  }

  warn(text: string, topic = text): void {
    if (this.#topics.has(topic)) return;
    if (++this.#warnings > MAX_WARNINGS && topic === text) return;
    this.#topics.add(topic);
    this.tell(`warning: ${text}`);
  }

  /** Sums up the warnings that were too many to show. */
  endWarnings(): void {
    if (this.#warnings > MAX_WARNINGS)
      this.tell(`warning: ${grouped(this.#warnings - MAX_WARNINGS)} more warnings are not shown.`);
    this.#warnings = 0;
  }

  progress(read: number, expected: number, path?: string): void {
    this.#progress.add(read, expected, path);
  }

  /** Of long work that is no reading. `share` runs from 0 to 1. */
  progressIn(activity: string, share: number): void {
    this.#progress.show(() => `${activity}… ${Math.floor(100 * share)}%`);
  }

  endProgress(): void {
    this.#progress.clear();
  }
}

function isFile({ fd }: Output): boolean {
  return fd !== undefined && fstatSync(fd).isFile();
}

/** Breaks at spaces. A word longer than the width, such as a path, stays whole so that it can be copied. */
function wrapped(text: string, width: number): string[] {
  return (text.match(new RegExp(`\\S.{0,${Math.max(20, width) - 1}}(?= |$)|\\S+`, 'g')) ?? []).map((line) =>
    line.trimEnd(),
  );
}
