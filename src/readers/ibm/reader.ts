import { basename, join } from 'node:path';
import { compareText } from '../../record/moment.js';
import { signatureOf } from '../../record/signature.js';
import { decode, readBytes, readStart, readText, warnOfEncoding } from '../encoding.js';
import { statOrThrow } from '../files.js';
import { type ReadOptions, type Sink, unreadable } from '../reader.js';
import { type Dialect, dialectOf, hasIbmName, timeInName } from './dialect.js';
import { type Completeness, completenessOf, mayHoldSeveral } from './incident.js';
import { type IbmFile, IbmStore } from './store.js';

/** An incident's key and message are in its first lines. The object dump after them can run to megabytes. */
const HEAD_BYTES = 4096;
const STACK_BYTES = 128 * 1024;

/** IBM's servers do not write atomically. A file counts as finished once it has not changed for this long. */
const QUIET_MS: Record<Completeness, number> = { complete: 300, uncertain: 2500, incomplete: 10_000 };

/** Reports an IBM file that was read from a stream. */
export function reportIbmBytes(path: string, bytes: Buffer, options: ReadOptions, sink: Sink): void {
  warnOfEncoding(bytes, path, options, sink);
  const text = decode(bytes, options.encoding);
  const dialect = dialectOf(text) as Dialect;
  const start = { text, isWhole: true };
  const file: IbmFile = { ...start, path, dialect, whole: () => text, readStack: () => start, bytes: () => bytes };
  reportFiles([file], new IbmStore(options), sink);
}

/** Reads a Liberty or WebSphere `ffdc` directory, or some files from it. */
export class IbmReader {
  readonly path: string;
  /** Absent for a whole directory. */
  readonly #paths: readonly string[] | undefined;
  readonly #options: ReadOptions;
  readonly #store: IbmStore;
  /** Incident files that have been reported, and will not change. */
  readonly #done = new Set<string>();
  readonly #states = new Map<string, { signature: string; since: number; isRead: boolean }>();
  #isFirstRead = true;

  constructor(path: string, paths: readonly string[] | undefined, options: ReadOptions) {
    this.path = path;
    this.#paths = paths;
    this.#options = options;
    this.#store = new IbmStore(options);
  }

  read(sink: Sink): void {
    const paths = this.#paths ?? this.#options.files.list(this.path).map(({ name }) => join(this.path, name));
    // A whole directory is watched by its `FolderReader`.
    for (const path of this.#paths ?? []) this.#options.changes?.watch(path);
    // Newest first: only a key's first incident is read as far as its root cause, and `summary` shows the newest.
    const newFiles = paths
      .filter((path) => !this.#done.has(path))
      .map((path) => ({ path, nameTime: timeInName(path.slice(-60)) ?? '' }));
    newFiles.sort((a, b) => compareText(b.nameTime, a.nameTime) || compareText(b.path, a.path));
    const newestFirst = newFiles.map(({ path }) => path);
    reportFiles(this.#files(newestFirst, sink), this.#store, sink);
    this.#isFirstRead = false;
  }

  *#files(paths: string[], sink: Sink): Generator<IbmFile> {
    sink.progress(0, paths.length * HEAD_BYTES, this.path);
    for (const path of paths) {
      sink.progress(HEAD_BYTES, 0);
      let file: IbmFile | undefined;
      try {
        file = this.#open(path, sink);
      } catch (failure) {
        if ((failure as NodeJS.ErrnoException).code !== 'ENOENT') sink.warn(unreadable(path, failure).message, path);
      }
      if (file) yield file;
    }
  }

  #open(path: string, sink: Sink): IbmFile | undefined {
    const options = this.#options;
    const { files, follow, changes } = options;
    const stats = statOrThrow(path, files);
    const signature = signatureOf(stats);
    let state = this.#states.get(path);
    if (state?.signature !== signature) state = { signature, since: performance.now(), isRead: false };
    this.#states.set(path, state);
    if (state.isRead || !stats.isFile()) return undefined;

    const { bytes: head, isWhole } = readBytes(path, HEAD_BYTES, options);
    const text = decode(head, options.encoding);
    const dialect = dialectOf(text);
    if (dialect) warnOfEncoding(head, path, options, sink);
    const whole = (): string => readText(path, options, sink);
    if (!dialect && !follow && hasIbmName(basename(path)) && text.trim().length > 60) {
      sink.warn(
        `${path}:1: neither an incident nor a summary; skipped. If it is in another encoding, name that with --encoding.`,
      );
    }
    if (dialect && !isSummary(dialect) && follow) {
      // On the first read, only the file's `mtime` tells how long it has been unchanged.
      const quietMs = this.#isFirstRead
        ? Math.max(QUIET_MS.complete, Date.now() - stats.mtimeMs)
        : performance.now() - state.since;
      if (quietMs < QUIET_MS.incomplete && quietMs < QUIET_MS[completenessOf(whole(), dialect)]) {
        changes?.markChanged(path);
        return undefined;
      }
    }
    state.isRead = true;
    if (!dialect) return undefined;
    if (!isSummary(dialect) && !mayHoldSeveral(dialect, path)) {
      this.#done.add(path);
      this.#states.delete(path);
    }
    return {
      path,
      dialect,
      text,
      isWhole,
      whole,
      readStack: () => readStart(path, STACK_BYTES, options, sink),
      bytes: () => readBytes(path, Infinity, options).bytes,
    };
  }
}

function reportFiles(files: Iterable<IbmFile>, store: IbmStore, sink: Sink): void {
  const warnOnError = (file: IbmFile, report: () => void): void => {
    try {
      report();
    } catch (failure) {
      sink.warn(unreadable(file.path, failure).message);
    }
  };
  const summaries: IbmFile[] = [];
  for (const file of files) {
    if (isSummary(file.dialect)) summaries.push(file);
    else warnOnError(file, () => store.reportIncidents(file, sink));
  }
  // One summary can reveal the date order of another, so all are parsed before any is reported.
  if (summaries.length > 1) for (const file of summaries) warnOnError(file, () => store.learnDateOrder(file));
  for (const file of summaries) warnOnError(file, () => store.reportSummary(file, sink));
}

function isSummary(dialect: Dialect): boolean {
  return dialect === 'summary' || dialect === 'summary6';
}
