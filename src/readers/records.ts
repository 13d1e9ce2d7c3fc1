import { checkRecord, RecordError, type StoreRecord } from '../record/checks/record.js';
import { seriesOf } from '../record/counts/folded.js';
import { MAX_RECORD_NESTING } from '../record/format.js';
import type { IncidentRecord } from '../record/incident.js';
import { isTooDeep } from './log/json-text.js';
import { type FoundIncident, type Sink, StoreError, unreadable } from './reader.js';
import { restoreRecord } from './restore.js';

export const NESTED_TOO_DEEPLY = `nested deeper than the limit of ${MAX_RECORD_NESTING} levels`;

/** Parses text that should be exactly one record. Throws a RecordError that says what is wrong with it. */
export function parseRecord(text: string): StoreRecord {
  if (isTooDeep(text)) throw new RecordError(NESTED_TOO_DEEPLY);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (failure) {
    const position = Number(/position (\d+)/.exec((failure as Error).message)?.[1] ?? text.trimEnd().length);
    throw new RecordError('damaged record (not valid JSON)', false, text.slice(0, position).split('\n').length);
  }
  const record = checkRestoredRecord(json);
  if (!record) throw new RecordError('not an ffdc record');
  return record;
}

/** Like `checkRecord`, but if that fails, undoes a log service's changes to the record and tries again. */
export function checkRestoredRecord(json: unknown): StoreRecord | undefined {
  try {
    return checkRecord(json);
  } catch {
    restoreRecord(json as Record<string, unknown>);
    return checkRecord(json);
  }
}

export function loadIncident(location: string, text: () => string): IncidentRecord {
  try {
    const record = parseRecord(text());
    if (record.kind === 'incident') return record;
    throw new RecordError('not an incident');
  } catch (failure) {
    throw failure instanceof RecordError
      ? new StoreError(`${location}: ${failure.message}.`)
      : unreadable(location, failure);
  }
}

export function report(record: StoreRecord, sink: Sink, found: (incident: IncidentRecord) => FoundIncident): void {
  if (record.kind === 'incident') {
    sink.incident(record, found(record));
    return;
  }
  if (record.kind === 'counts') sink.writer(record);
  for (const series of seriesOf(record)) sink.series(series);
}
