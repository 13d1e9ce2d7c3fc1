import { RecordError } from '../../record/checks/record.js';
import type { IncidentRecord } from '../../record/incident.js';
import type { ReadOptions, Sink } from '../reader.js';
import { momentOf, parseIbmDate, possibleOrders } from '../time/locale-dates.js';
import { linesOf } from './dialect.js';
import { recordOf, trimmedKey } from './incident.js';
import { parseJavaStack } from './java-stack.js';
import { parseLibertyDump } from './liberty-dump.js';

/** Converts a `liberty_ffdc` record, from Liberty's JSON log or its Logstash collector. Undefined for other JSON. */
export function libertyRecord(
  json: Record<string, unknown>,
  location: string,
  options: ReadOptions,
  sink: Sink,
): IncidentRecord | undefined {
  if (json.type !== 'liberty_ffdc') return undefined;
  const field = (name: string): string | undefined => {
    const value = json[`ibm_${name}`] ?? json[name];
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  };
  const [exception, sourceId, probeId = ''] = [field('exceptionName'), field('className'), field('probeID')];
  if (exception === undefined || sourceId === undefined) {
    throw new RecordError('liberty_ffdc record without ibm_exceptionName and ibm_className (were its fields renamed?)');
  }
  const key = trimmedKey({ sourceId, probeId, exception });
  const date = parseIbmDate(field('datetime') ?? '');
  const orders = possibleOrders([{ date, nameTimes: [] }], undefined, options.dateOrder);
  const moment = momentOf(date, orders, undefined, location, options, sink);
  const error = parseJavaStack(linesOf(field('stackTrace') ?? ''), exception);
  error.message = field('message') ?? error.message;
  const dump = parseLibertyDump(['Dump of callerThis', ...linesOf(field('objectDetails') ?? '')]);
  const host = field('host') ?? field('hostName');
  const uid = [key.id, host, field('serverName'), field('sequence') ?? date.text].join('_');
  const process = { host, thread: field('threadId'), app: { name: field('serverName') } };
  return { ...recordOf(key, moment, uid, error, dump), process };
}
