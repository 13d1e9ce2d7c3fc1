import { isObject } from '../record/checks/schema.js';
import { localTimeIn } from './time/log-times.js';
import { toUtc } from './time/zones.js';

/** The nested objects of a record that a search index flattens into names such as `error.name`. */
const FLATTENED = /^(?:error|process|writer|reporter|watchers)\./;

/** Undoes, in place, what log services do to a record that they have parsed. */
export function restoreRecord(record: Record<string, unknown>): void {
  for (const name of Object.keys(record)) if (FLATTENED.test(name)) unflatten(record, name);
  // A search index drops empty arrays.
  if (record.kind === 'counts') record.applied ??= [];
  restoreTimes(record);
}

function unflatten(record: Record<string, unknown>, name: string): void {
  const steps = name.split('.');
  const last = steps.pop() as string;
  let owner = record;
  for (const step of steps) {
    if (!Object.hasOwn(owner, step)) Object.defineProperty(owner, step, dataProperty({}));
    const inner = owner[step];
    if (!isObject(inner)) return;
    owner = inner;
  }
  Object.defineProperty(owner, last, dataProperty(record[name]));
  delete record[name];
}

/** For `Object.defineProperty`. A plain assignment to `__proto__` would change the prototype. */
function dataProperty(value: unknown): PropertyDescriptor {
  return { value, enumerable: true, writable: true, configurable: true };
}

/** Converts times back to the form that ffdc wrote: ISO 8601 in UTC, with milliseconds. */
function restoreTimes(record: Record<string, unknown>): void {
  for (const name of ['time', 'firstSeen', 'lastSeen']) {
    const wall = localTimeIn(record[name]);
    const time = wall && toUtc(wall.localTime, wall.zone || 'Z', undefined);
    if (time) record[name] = time;
  }
  for (const list of [record.rows, record.groups, record.breadcrumbs, record.calls])
    if (Array.isArray(list)) for (const item of list) if (isObject(item)) restoreTimes(item);
}
