import type { Series, WriterStatus } from '../record/counts/counts.js';
import type { IncidentPlace } from '../record/counts/merge.js';
import type { IncidentHead, IncidentRecord } from '../record/incident.js';
import type { Allowance } from './archive/allowance.js';
import type { Files } from './files.js';
import type { Changes } from './follow.js';

/** One store, of any format. Commands know stores only through this. */
export interface Reader {
  /** The store as the user named it. */
  readonly path: string;
  /**
   * Reports what is new since the last call: on the first call, everything. Counts may be reported again, since they
   * merge; an incident that is reported again has the same uid. Throws a StoreError if this is no store.
   */
  read(sink: Sink): Promise<void>;
  /** Where `unblock` and `prune` can act. It is known once the store has been read. */
  targets(): Target[];
  /** Set once nothing more can come, as when standard input has ended. */
  readonly ended?: boolean;
  close?(): void;
}

/** Makes a reader for whatever is at the path. */
export type Open = (path: string, options: ReadOptions) => Reader;

export type Target =
  | { kind: 'directory' | 'file'; path: string; controlFile: string }
  /** `reason` completes the sentence "Cannot prune <path>: …". */
  | { kind: 'read-only'; path: string; reason: string };

export interface Sink {
  series(series: Series): void;
  writer(status: WriterStatus): void;
  /** `incident` may be used only during the call, unless it is kept. */
  incident(head: IncidentHead, incident: FoundIncident): void;
  /**
   * Offers an incident that a reader knows by its file's name alone, after reporting that store's counts. A sink that
   * returns true has all it needs, and the file stays unopened.
   */
  listed(incident: FoundIncident, writer: string, occurrence: number): boolean;
  /** Something was skipped or is uncertain. The text names the file. Of warnings on one `topic`, one is shown. */
  warn(text: string, topic?: string): void;
  /** The same for what the user should know, though nothing is wrong. */
  inform(text: string, topic: string): void;
  /** One of the stores in a folder cannot be read at all. */
  failed(text: string): void;
  /** More bytes were read, and more are expected. A `path` says that they are the first of that file. */
  progress(read: number, expected: number, path?: string): void;
}

/** A stored incident, not loaded yet. Its `location` is a path, with `:line` where the file holds more than it. */
export interface FoundIncident extends IncidentPlace {
  readonly id: string;
  /** Throws a StoreError if the incident turns out to be damaged or gone. */
  load(): IncidentRecord;
  /** For one that was only listed: its variant, from the start of its file. */
  peekVariant?(): string | undefined;
  /** The original text. */
  raw(): string;
  /** The original bytes, where the incident is a file whose encoding may not be UTF-8. */
  bytes?(): Buffer;
  /** The same incident, usable for good and holding on to nothing else that was read. */
  keep(): FoundIncident;
}

export interface ReadOptions {
  files: Files;
  /** When following: which paths have news. */
  changes?: Changes;
  /** Below a folder that was named: how far, and the folders that links have led to, each with its link. */
  search?: { depth: number; links: Map<string, string> };
  /** Inside archives: what the outermost may still unpack to. */
  allowance?: Allowance;
  /** The store will be read again as it grows, so what looks unfinished is left for a later read. */
  follow?: boolean;
  /** The IANA zone of times whose own zone is ambiguous. */
  zone?: string;
  /** The encoding of files that are neither UTF-8, UTF-16 nor Windows-1252. */
  encoding?: string;
  /** The order of a date's parts, where no file name tells it. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** The originals of this log's `liberty_ffdc` records are being read too. */
  skipsLibertyRecords?: boolean;
  /** The file was found in a folder or an archive, and not named. */
  inFolder?: boolean;
}

/** A store or incident that cannot be read at all. The message names the cause and the way out. */
export class StoreError extends Error {}

const CAUSES: Record<string, string> = {
  EACCES: 'permission denied. Stores are private to the user that the service runs as: run ffdc as that user',
  ENOENT: 'it no longer exists',
  ENOTDIR: 'part of that path is a file, not a directory',
};

export function unreadable(path: string, failure: unknown): StoreError {
  if (failure instanceof StoreError) return failure;
  const { code = '', message } = failure as NodeJS.ErrnoException;
  return new StoreError(`Cannot read ${path}: ${CAUSES[code] ?? message}.`);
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
