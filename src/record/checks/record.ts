import type { CountsRecord } from '../counts/counts.js';
import type { FoldedGroup, FoldedRecord } from '../counts/folded.js';
import { FORMAT_VERSION } from '../format.js';
import type { IncidentHead, IncidentRecord } from '../incident.js';
import { KEY_ID } from '../key.js';
import {
  anyNumber,
  anyString,
  type Check,
  count,
  is,
  isObject,
  listOf,
  mapOf,
  matching,
  nullable,
  optional,
  shape,
} from './schema.js';
import { checkFrames, checkText, checkValue } from './value.js';

export type StoreRecord = IncidentRecord | CountsRecord | FoldedRecord;

/** A record that cannot be used. The message says why, and follows the record's location in a warning. */
export class RecordError extends Error {
  constructor(
    message: string,
    /** The record is undamaged, but of a later format version. */
    readonly newer = false,
    /** The line within the record's own text. */
    readonly line = 1,
  ) {
    super(message);
  }
}

/**
 * Checks parsed JSON. Returns undefined if it is not a record, or is of a kind that holds no counts or incidents.
 * Throws a RecordError for a damaged or newer record.
 */
export function checkRecord(json: unknown): StoreRecord | undefined {
  if (!isObject(json) || typeof json.ffdc !== 'number' || typeof json.kind !== 'string') return undefined;
  if (json.ffdc > FORMAT_VERSION) {
    const versions = `format version ${json.ffdc}, and this ffdc reads up to version ${FORMAT_VERSION}`;
    throw new RecordError(`written in ${versions}; upgrade ffdc to read it`, true);
  }
  if (!Object.hasOwn(KINDS, json.kind)) return undefined;
  const fault = KINDS[json.kind as StoreRecord['kind']](json, 0);
  if (fault === undefined) return json as unknown as StoreRecord;
  throw new RecordError(`damaged ${json.kind} record (${fault.slice(1, 60)} is missing, wrong or nested too deeply)`);
}

export function isIncidentHead(json: unknown): json is IncidentHead {
  return head(json, 0) === undefined;
}

const time = matching(/^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/);
const HOUR_NAME = /^\d{4}-\d\d-\d\dT\d\d:00Z$/;
const text = optional(anyString);
const number = optional(anyNumber);
const values = listOf(checkValue);
const app = optional(shape({ name: text, version: text, root: text }));

const described = {
  id: matching(KEY_ID),
  sourceId: anyString,
  probeId: anyString,
  exception: anyString,
  message: anyString,
  rootCause: text,
};

const head = shape({
  ...described,
  key: anyString,
  variant: text,
  time: nullable(time),
  localTime: text,
  writer: text,
  occurrence: optional(count),
  uid: anyString,
  process: optional(
    shape({
      host: text,
      pid: number,
      thread: optional(is((value) => typeof value === 'number' || typeof value === 'string')),
      node: text,
      platform: text,
      uptime: number,
      memory: optional(shape({ rss: anyNumber, heapUsed: anyNumber, heapTotal: anyNumber })),
      app,
      argv: optional(values),
      env: optional(mapOf(checkValue)),
    }),
  ),
});

const body = shape({
  error: checkValue,
  callStack: optional(checkFrames),
  traceId: text,
  reporter: optional(checkValue),
  context: values,
  flow: optional(values),
  breadcrumbs: optional(listOf(shape({ time: anyString, message: checkValue, data: optional(checkValue) }))),
  calls: optional(
    listOf(
      shape({
        time: anyString,
        method: anyString,
        url: checkText,
        status: optional(count),
        ms: optional(count),
        body: optional(checkText),
      }),
    ),
  ),
  collected: optional(listOf(shape({ name: anyString, elements: values }))),
  notes: optional(listOf(anyString)),
});

export const checkWriter: Check = shape({
  id: anyString,
  host: text,
  pid: optional(count),
  thread: number,
  app,
  task: optional(shape({ scope: anyString, tid: count, started: anyString })),
});

const byWriter = mapOf(count, /^(?:0|[1-9]\d*)$/);
const groupShape = shape({
  host: text,
  appVersion: text,
  writers: listOf(anyString),
  rows: listOf(
    shape({ ...described, firstSeen: time, lastSeen: time, counts: byWriter, hours: mapOf(byWriter, HOUR_NAME) }),
  ),
});

const group: Check = (value, depth) => {
  const fault = groupShape(value, depth);
  if (fault !== undefined) return fault;
  const { writers, rows } = value as FoldedGroup;
  return rows.every(({ counts }) => Object.keys(counts).every((at) => +at < writers.length)) ? undefined : '.writers';
};

const KINDS: Record<StoreRecord['kind'], Check> = {
  incident: (value, depth) => head(value, depth) ?? body(value, depth),
  counts: shape({
    time,
    writer: checkWriter,
    ended: is((value) => typeof value === 'boolean'),
    applied: listOf(anyString),
    watchers: optional(
      shape({ watching: listOf(anyString), left: listOf(shape({ what: anyString, reason: anyString })) }),
    ),
    rows: listOf(
      shape({
        ...described,
        count,
        firstSeen: nullable(time),
        lastSeen: nullable(time),
        firstSeenLocal: text,
        lastSeenLocal: text,
        hours: optional(mapOf(count, HOUR_NAME)),
        covers: optional(listOf(anyString)),
      }),
    ),
  }),
  folded: shape({ time, groups: listOf(group) }),
};
