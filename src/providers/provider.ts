import type { Entry, WriterStatus } from '../record/counts/counts.js';
import type { Incident } from '../record/incident.js';

/** A destination for incidents and counts. The built-in destinations are providers too. */
export interface Provider {
  readonly name: string;
  /** Stores the incident and returns its location. If this throws or rejects, the incident goes to standard error. */
  writeIncident(incident: Incident): unknown;
  /** Publishes the cumulative counts of every key that has occurred while this provider has been in use. */
  writeSummary(entries: readonly Entry[], publication: Publication): unknown;
  /** Called at least once a second. Returns the ids of keys whose last incident is gone, to have them captured again. */
  maintain?(): readonly string[] | undefined;
  /** Called when the provider is removed, or its instance closed. */
  close?(): unknown;
}

/** Describes the writer, and the occasion, of a call to `Provider.writeSummary`. */
export interface Publication extends WriterStatus {
  /** If true, write everything now: the application called `flush`, or the writer is ending. */
  flush: boolean;
}

export interface FileOptions {
  /** Permissions of files. Directories also get the search bit wherever this has the read bit. */
  readonly mode: number;
  readonly durable: boolean;
  /** The owner of new files, for when root works on a service's store. */
  readonly owner?: { readonly uid: number; readonly gid: number };
}
