import type { Series, WriterStatus } from '../record/counts/counts.js';
import type { IncidentPlace } from '../record/counts/merge.js';
import type { IncidentHead, IncidentRecord } from '../record/incident.js';
import type { UnpackLimits } from './archive/unpack-limits.js';
import type { ChangeTracker } from './change-tracker.js';
import type { Files } from './files.js';

/** Reads one store, of any format. Commands reach stores only through this interface. */
export interface Reader {
  /** The store as the user named it. */
  readonly path: string;
  /**
   * Reports what is new since the last call, or everything on the first. Counts may be reported twice, since they
   * merge, and a repeated incident keeps its uid. Throws a StoreError if the path is not a store.
   */
  read(sink: Sink): Promise<void>;
  /** The places that `unblock` and `prune` can act on. Valid after the first `read`. */
  targets(): Target[];
  /** True once nothing more can be read, as when standard input has ended. */
  readonly ended?: boolean;
  close?(): void;
}

/** Makes a reader for whatever is at the path. */
export type OpenReader = (path: string, options: ReadOptions) => Reader;

export type Target =
  | { kind: 'directory' | 'file'; path: string; controlFile: string }
  /** `reason` completes the sentence "Cannot prune <path>: …". */
  | { kind: 'read-only'; path: string; reason: string };

export interface Sink {
  series(series: Series): void;
  writer(status: WriterStatus): void;
  /** `incident` is valid only during this call. Use `incident.keep()` to hold on to it. */
  incident(head: IncidentHead, incident: FoundIncident): void;
  /**
   * Reports an incident from its file's name alone, after the counts of its store. If the sink returns true, it needs
   * nothing more and the file is not opened.
   */
  listed(incident: FoundIncident, writer: string, occurrence: number): boolean;
  /** Warns of something skipped or uncertain. The text names the file. Only one warning per `topic` is shown. */
  warn(text: string, topic?: string): void;
  /** Like `warn`, for a notice when nothing is wrong. */
  inform(text: string, topic: string): void;
  /** Reports that one of several stores cannot be read at all. */
  failed(text: string): void;
  /** Adds to the counts of bytes read and expected. A `path` starts the counts for that file. */
  progress(read: number, expected: number, path?: string): void;
}

/** A stored incident, not loaded yet. Its `location` is a path, with `:line` where the file holds more than it. */
export interface FoundIncident extends IncidentPlace {
  readonly id: string;
  /** Throws a StoreError if the incident turns out to be damaged or gone. */
  load(): IncidentRecord;
  /** For an incident given to `Sink.listed`: reads its variant from the start of its file. */
  peekVariant?(): string | undefined;
  /** The original text. */
  raw(): string;
  /** The original bytes, where the incident is a file whose encoding may not be UTF-8. */
  bytes?(): Buffer;
  /** Returns the incident in a form that stays valid, and refers to none of the reader's buffers. */
  keep(): FoundIncident;
}

export interface ReadOptions {
  files: Files;
  /** Set when following. Tells which paths have changed. */
  changes?: ChangeTracker;
  /** Set while a folder is searched: the depth so far, and the symbolic link that led to each linked folder. */
  search?: { depth: number; links: Map<string, string> };
  /** Set inside an archive. Nested archives share the limits of the outermost one. */
  unpackLimits?: UnpackLimits;
  /** The store will be read again as it grows, so data that looks unfinished is left for a later read. */
  follow?: boolean;
  /** The IANA zone of times whose own zone is ambiguous. */
  zone?: string;
  /** The encoding of files that are neither UTF-8, UTF-16 nor Windows-1252. */
  encoding?: string;
  /** The order of a date's parts, where no file name tells it. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** Skip this log's `liberty_ffdc` records, because the incident files that they repeat are read too. */
  skipsLibertyRecords?: boolean;
  /** The file was found by searching a folder or an archive. The user did not name it. */
  inFolder?: boolean;
}

/** A store or incident cannot be read at all. The message says why, and what to do about it. */
export class StoreError extends Error {}

const ERROR_REASONS: Record<string, string> = {
  EACCES: 'permission denied. Stores are private to the user that the service runs as: run ffdc as that user',
  ENOENT: 'it no longer exists',
  ENOTDIR: 'part of that path is a file, not a directory',
};

export function unreadable(path: string, failure: unknown): StoreError {
  if (failure instanceof StoreError) return failure;
  const { code = '', message } = failure as NodeJS.ErrnoException;
  return new StoreError(`Cannot read ${path}: ${ERROR_REASONS[code] ?? message}.`);
}

export function foundIncident(
  place: IncidentPlace & { id: string },
  load: () => IncidentRecord,
  raw: () => string,
  bytes?: () => Buffer,
): FoundIncident {
  const { id, uid, time, localTime, location } = place;
  const found: FoundIncident = { id, uid, time, localTime, location, load, raw, bytes, keep: () => found };
  return found;
}
