import { FORMAT_VERSION } from '../format.js';
import type { IncidentHead } from '../incident.js';
import { type Key, type KeyParts, keyWithId } from '../key.js';
import { hourOf, type Moment } from '../moment.js';

/** Occurrences by hour, such as `{ "2026-03-05T14:00Z": 12 }`. */
export type Hours = Record<string, number>;

/** A key and its counts in this process. */
export interface Entry extends Key {
  /** The newest incident's message. */
  readonly message: string;
  readonly rootCause?: string;
  readonly count: number;
  readonly firstSeen: string;
  readonly lastSeen: string;
  /** Where its incidents are stored, oldest first. */
  readonly incidents: readonly string[];
  /** The last day's occurrences, by hour. */
  readonly hours: Readonly<Hours>;
}

/** The process or worker thread that writes to a store. It gets a new `id` when its provider changes. */
export interface Writer {
  readonly id: string;
  readonly host?: string;
  readonly pid?: number;
  readonly thread?: number;
  readonly app?: { readonly name?: string; readonly version?: string };
  /** On Linux: the boot and pid namespace in which `pid` is valid, and the kernel's id and start time of the thread. */
  readonly task?: { readonly scope: string; readonly tid: number; readonly started: string };
}

/** The writer's state, which is part of every counts record that it publishes. */
export interface WriterStatus {
  writer: Writer;
  time: string;
  /** The writer has stopped. */
  ended: boolean;
  /** The ids of the newest unblock requests that the writer has applied. */
  applied: readonly string[];
  /** Only under `ffdc/auto`. */
  watchers?: Watchers | undefined;
}

/** What a process watches, such as `express 5.3.0` or `locals`. `left` lists what it does not watch, and why. */
export interface Watchers {
  watching: readonly string[];
  left: readonly { what: string; reason: string }[];
}

/** One writer's cumulative counts: all of its rows, or only those that changed. */
export interface CountsRecord extends WriterStatus {
  ffdc: 1;
  kind: 'counts';
  rows: CountRow[];
}

export interface CountRow extends KeyParts {
  id: string;
  message: string;
  rootCause?: string;
  count: number;
  firstSeen: string | null;
  lastSeen: string | null;
  firstSeenLocal?: string;
  lastSeenLocal?: string;
  hours?: Readonly<Hours>;
  covers?: string[];
}

/** One writer's cumulative count for one key: the unit that stores are merged by. */
export interface Series {
  key: Key;
  writer: string;
  message: string;
  rootCause?: string;
  count: number;
  first: Moment;
  last: Moment;
  hours?: Readonly<Hours>;
  host?: string;
  appVersion?: string;
  /** The uids of incidents without a writer that this count is known to include. */
  covers?: string[];
}

/** The count that an incident implies: its writer has seen the key at least `occurrence` times. */
export function seriesOfIncident(head: IncidentHead): Series {
  const moment: Moment = head.time === null ? { time: null, localTime: head.localTime } : { time: head.time };
  return {
    key: keyWithId(head.id, head),
    writer: head.writer ?? head.uid,
    message: head.message,
    rootCause: head.rootCause,
    count: head.occurrence ?? 1,
    first: moment,
    last: moment,
    hours: head.time === null ? undefined : { [hourOf(head.time)]: 1 },
    host: head.process?.host,
    appVersion: head.process?.app?.version,
  };
}

/** Yields one series at a time, so that those of a large record are freed before the garbage collector moves them. */
export function* seriesOfCounts({ writer, rows }: CountsRecord): Iterable<Series> {
  for (const row of rows)
    yield {
      key: keyWithId(row.id, row),
      writer: writer.id,
      message: row.message,
      rootCause: row.rootCause,
      count: row.count,
      first: { time: row.firstSeen, localTime: row.firstSeenLocal },
      last: { time: row.lastSeen, localTime: row.lastSeenLocal },
      hours: row.hours,
      host: writer.host,
      appVersion: writer.app?.version,
      covers: row.covers,
    };
}

export function rowOfSeries({ key, message, rootCause, count, first, last, hours, covers }: Series): CountRow {
  const { id, sourceId, probeId, exception } = key;
  const times = { firstSeen: first.time, lastSeen: last.time };
  const localTimes = { firstSeenLocal: first.localTime, lastSeenLocal: last.localTime };
  return { id, sourceId, probeId, exception, message, rootCause, count, ...times, ...localTimes, hours, covers };
}

export function rowOfEntry(entry: Entry): CountRow {
  const { id, sourceId, probeId, exception, message, rootCause, count, firstSeen, lastSeen, hours } = entry;
  return { id, sourceId, probeId, exception, message, rootCause, count, firstSeen, lastSeen, hours };
}

export function countsRecord({ writer, time, ended, applied, watchers }: WriterStatus, rows: CountRow[]): CountsRecord {
  return { ffdc: FORMAT_VERSION, kind: 'counts', time, writer, ended, applied, watchers, rows };
}
