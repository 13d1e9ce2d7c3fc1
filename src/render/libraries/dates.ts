import { types } from 'node:util';
import { isReadable, ownProperty, property } from '../reflect.js';
import type { LibraryValue, ValueClass } from './library-value.js';
import { at, numberAt } from './paths.js';

const MINUTE_MS = 60_000;
const INVALID = 'Invalid Date';
const UNITS = ['years', 'quarters', 'months', 'weeks', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'];

export const DATES: ValueClass[] = [
  ['isLuxonDateTime', (value) => ['DateTime', luxonText(value)]],
  ['isLuxonDuration', (value) => duration(ownProperty(value, 'values'))],
  ['isLuxonInterval', (value) => ['Interval', `${luxonText(at(value, 's'))}/${luxonText(at(value, 'e'))}`]],
  ['_isAMomentObject', moment],
  ['_milliseconds', (value) => (Object.hasOwn(value, '_locale') ? duration(ownProperty(value, '_data')) : undefined)],
  ['$ms', dayjs],
  ['_nanoseconds', firestoreTimestamp],
];

/** Temporal objects have no readable fields, so this calls the `toString` of the built-in class or its polyfill. */
export function temporalValue(value: object, prototypes: readonly object[]): LibraryValue | undefined {
  for (const owner of prototypes) {
    const brand = ownProperty(owner, Symbol.toStringTag);
    if (typeof brand !== 'string' || !brand.startsWith('Temporal.')) continue;
    const toText = ownProperty(owner, 'toString');
    const text = typeof toText === 'function' && isReadable(toText) ? Reflect.apply(toText, value, []) : undefined;
    return typeof text === 'string' ? [brand, text] : undefined;
  }
  return undefined;
}

function luxonText(value: unknown): string {
  if (property(value, 'invalid') || !isReadable(value)) {
    const why = at(value, 'invalid.explanation') ?? at(value, 'invalid.reason');
    return typeof why === 'string' ? `${INVALID}: ${why}` : INVALID;
  }
  return timeText(numberAt(value, 'ts'), numberAt(value, 'o') ?? 0, at(value, '_zone.zoneName'));
}

/** With a fixed offset, moment shifts its Date so that the UTC fields are those of the wall clock. */
function moment(value: object): LibraryValue | undefined {
  const date = ownProperty(value, '_d');
  if (!types.isDate(date)) return undefined;
  if (ownProperty(value, '_isValid') === false) return ['Moment', INVALID];
  if (ownProperty(value, '_isUTC') !== true) return ['Moment', timeText(timeOf(date), offsetOf(date))];
  const offset = numberAt(value, '_offset') ?? 0;
  return ['Moment', timeText(timeOf(date) - offset * MINUTE_MS, offset, at(value, '_z.name'))];
}

/** With a fixed offset, Day.js shifts its Date so that the local fields are those of the wall clock. */
function dayjs(value: object): LibraryValue | undefined {
  const date = ownProperty(value, '$d');
  if (!types.isDate(date)) return Object.hasOwn(value, '$l') ? duration(date) : undefined;
  const offset = numberAt(value, '$offset');
  if (offset === undefined) return ['Dayjs', timeText(timeOf(date), ownProperty(value, '$u') ? 0 : offsetOf(date))];
  const shift = offset + (numberAt(value, '$x.$localOffset') || -offsetOf(date));
  return ['Dayjs', timeText(timeOf(date) - shift * MINUTE_MS, offset, at(value, '$x.$timezone'))];
}

function firestoreTimestamp(value: object): LibraryValue | undefined {
  const [seconds, nanoseconds] = [numberAt(value, '_seconds'), numberAt(value, '_nanoseconds')];
  if (seconds === undefined || nanoseconds === undefined || !property(value, 'toMillis')) return undefined;
  return ['Timestamp', timeText(seconds * 1000, 0).replace('.000', `.${String(nanoseconds).padStart(9, '0')}`)];
}

function duration(amounts: unknown): LibraryValue {
  const parts = UNITS.flatMap((unit) => {
    const amount = numberAt(amounts, unit);
    return amount ? [`${amount} ${amount === 1 ? unit.slice(0, -1) : unit}`] : [];
  });
  return ['Duration', parts.join(', ') || '0'];
}

/** `2026-03-01T12:00:00.000+01:00[Europe/Oslo]`. The offset is in minutes east of UTC. */
function timeText(time: number | undefined, offset: number, zone?: unknown): string {
  const minutes = Math.round(offset);
  const wall = new Date((time ?? Number.NaN) + minutes * MINUTE_MS);
  if (Number.isNaN(wall.getTime())) return INVALID;
  const clock = new Date(Math.abs(minutes) * MINUTE_MS).toISOString().slice(11, 16);
  const suffix = minutes === 0 ? 'Z' : `${minutes < 0 ? '-' : '+'}${clock}`;
  return `${wall.toISOString().slice(0, -1)}${suffix}${typeof zone === 'string' ? `[${zone}]` : ''}`;
}

function timeOf(date: Date): number {
  return Date.prototype.getTime.call(date);
}

function offsetOf(date: Date): number {
  return -Date.prototype.getTimezoneOffset.call(date);
}
