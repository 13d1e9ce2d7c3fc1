import { isObject } from '../record/checks/schema.js';
import { wallTimeIn } from './time/log-times.js';
import { toUtc } from './time/zones.js';

/** The objects of a record that an index flattens into names such as `error.name`. */
const FLATTENED = /^(?:error|process|writer|reporter|watchers)\./;

/** Undoes, in place, what log services do to a record that they have parsed. */
export function restore(record: Record<string, unknown>): void {
  for (const name of Object.keys(record)) if (FLATTENED.test(name)) unflatten(record, name);
  // An index drops a list that is empty.
  if (record.kind === 'counts') record.applied ??= [];
  restoreTimes(record);
}

function unflatten(record: Record<string, unknown>, name: string): void {
  const steps = name.split('.');
  const last = steps.pop() as string;
  let owner = record;
  for (const step of steps) {
    if (!Object.hasOwn(owner, step)) Object.defineProperty(owner, step, field({}));
    const inner = owner[step];
    if (!isObject(inner)) return;
    owner = inner;
  }
  Object.defineProperty(owner, last, field(record[name]));
  delete record[name];
}

/** Defined and not assigned, since a name can be `__proto__`. */
function field(value: unknown): PropertyDescriptor {
  return { value, enumerable: true, writable: true, configurable: true };
}

/** They were all written in UTC, to the millisecond. */
function restoreTimes(record: Record<string, unknown>): void {
  for (const name of ['time', 'firstSeen', 'lastSeen']) {
    const wall = wallTimeIn(record[name]);
    const time = wall && toUtc(wall.localTime, wall.zone || 'Z', undefined);
    if (time) record[name] = time;
  }
  for (const list of [record.rows, record.groups, record.breadcrumbs])
    if (Array.isArray(list)) for (const item of list) if (isObject(item)) restoreTimes(item);
}
