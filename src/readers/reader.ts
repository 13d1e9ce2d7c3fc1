import type { Series, WriterStatus } from '../record/counts.js';
import type { IncidentHead, IncidentRecord } from '../record/incident.js';
import type { IncidentPlace } from '../record/ledger.js';

/** One store, of any format. Commands know stores only through this. */
export interface Reader {
  /** The store as the user would name it. */
  readonly path: string;
  /** How `unblock` and `prune` reach the store, or why they cannot. */
  readonly management: Management;
  /**
   * Reports what is new since the last call: on the first call, everything. Counts may be reported again, since they
   * merge; an incident that is reported again has the same uid.
   */
  read(sink: Sink): Promise<void>;
  /** Set once nothing more can come, as when standard input has ended. */
  readonly ended?: boolean;
  close?(): void;
}

export type Management =
  | { kind: 'directory' | 'file'; controlFile: string }
  /** `reason` completes the sentence "Cannot unblock keys in <path>: …". */
  | { kind: 'read-only'; reason: string };

export interface Sink {
  series(series: Series): void;
  incident(incident: FoundIncident): void;
  writer?(status: WriterStatus): void;
  /**
   * Offers an incident that a reader knows by its file's name alone, after reporting that store's counts. A sink that
   * returns true has all it needs, and the file stays unopened.
   */
  listed?(incident: ListedIncident): boolean;
  /** Something was skipped or is uncertain. The text names the file, and the line where there is one. */
  warn(text: string): void;
  /** More bytes were read; `total` raises the number expected. */
  progress?(bytes: number, total?: number): void;
}

export interface ListedIncident extends IncidentPlace {
  id: string;
  writer: string;
  occurrence: number;
}

export interface FoundIncident {
  readonly head: IncidentHead;
  /** A path, followed by `:line` where the file holds more than this incident. */
  readonly location: string;
  /** The whole incident. Throws if it turns out to be damaged or gone. */
  load(): IncidentRecord;
  /** The original text. */
  raw(): string;
  /** `load` and `raw` work only during `Sink.incident`; the incident that this returns stays usable. */
  keep(): FoundIncident;
}

export interface ReadOptions {
  /** The store will be read again as it grows, so what looks unfinished is left for a later read. */
  follow?: boolean;
  /** The IANA zone of times whose own zone is ambiguous. */
  zone?: string;
  /** The encoding of files that are neither UTF-8, UTF-16 nor Windows-1252. */
  encoding?: string;
}

/** Another product's format. It is asked about whatever is not one of this library's own stores. */
export interface ForeignFormat {
  /** Opens a directory if any of the files in it, given by name, is of this format. */
  openDirectory(path: string, names: readonly string[], options: ReadOptions): Reader | undefined;
  /** Recognises a whole file or stream of this format by its first bytes, which may have been unzipped. */
  recognises(start: Buffer, options: ReadOptions): boolean;
  /** Opens one such file. `bytes` yields its whole content as it is now. */
  openFile(path: string, bytes: () => Promise<Buffer>, options: ReadOptions): Reader;
  /** Text that marks this format's JSON records, where they stand among the lines of some other log. */
  readonly lineMarker: string;
  /** Maps one such JSON record, or returns undefined if it is none. */
  fromJson(json: unknown, options: ReadOptions): IncidentRecord | undefined;
  /** Why stores of this format are read-only. */
  readonly management: Management;
}

/** A store that cannot be read at all. The message names the cause and the way out. */
export class StoreError extends Error {}
