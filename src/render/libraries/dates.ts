import { types } from 'node:util';
import { isReadable, ownProperty, property } from '../reflect.js';
import { at, numberAt } from './paths.js';
import type { Spelled, ValueClass } from './spelled.js';

const MINUTE = 60_000;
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

/** Temporal hides its fields. The class that carries its brand is the platform's, or a polyfill that stands for it. */
export function temporalValue(value: object, prototypes: readonly object[]): Spelled | undefined {
  for (const owner of prototypes) {
    const brand = ownProperty(owner, Symbol.toStringTag);
    if (typeof brand !== 'string' || !brand.startsWith('Temporal.')) continue;
    const spell = ownProperty(owner, 'toString');
    const text = typeof spell === 'function' && isReadable(spell) ? Reflect.apply(spell, value, []) : undefined;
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
function moment(value: object): Spelled | undefined {
  const date = ownProperty(value, '_d');
  if (!types.isDate(date)) return undefined;
  if (ownProperty(value, '_isValid') === false) return ['Moment', INVALID];
  if (ownProperty(value, '_isUTC') !== true) return ['Moment', timeText(timeOf(date), offsetOf(date))];
  const offset = numberAt(value, '_offset') ?? 0;
  return ['Moment', timeText(timeOf(date) - offset * MINUTE, offset, at(value, '_z.name'))];
}

/** Day.js shifts its Date too, so that the local fields are those of the wall clock. */
function dayjs(value: object): Spelled | undefined {
  const date = ownProperty(value, '$d');
  if (!types.isDate(date)) return Object.hasOwn(value, '$l') ? duration(date) : undefined;
  const offset = numberAt(value, '$offset');
  if (offset === undefined) return ['Dayjs', timeText(timeOf(date), ownProperty(value, '$u') ? 0 : offsetOf(date))];
  const shift = offset + (numberAt(value, '$x.$localOffset') || -offsetOf(date));
  return ['Dayjs', timeText(timeOf(date) - shift * MINUTE, offset, at(value, '$x.$timezone'))];
}

function firestoreTimestamp(value: object): Spelled | undefined {
  const [seconds, nanoseconds] = [numberAt(value, '_seconds'), numberAt(value, '_nanoseconds')];
  if (seconds === undefined || nanoseconds === undefined || !property(value, 'toMillis')) return undefined;
  return ['Timestamp', timeText(seconds * 1000, 0).replace('.000', `.${String(nanoseconds).padStart(9, '0')}`)];
}

function duration(amounts: unknown): Spelled {
  const parts = UNITS.flatMap((unit) => {
    const amount = numberAt(amounts, unit);
    return amount ? [`${amount} ${amount === 1 ? unit.slice(0, -1) : unit}`] : [];
  });
  return ['Duration', parts.join(', ') || '0'];
}

/** `2026-03-01T12:00:00.000+01:00[Europe/Oslo]`. The offset is in minutes east of UTC. */
function timeText(time: number | undefined, offset: number, zone?: unknown): string {
  const minutes = Math.round(offset);
  const wall = new Date((time ?? Number.NaN) + minutes * MINUTE);
  if (Number.isNaN(wall.getTime())) return INVALID;
  const clock = new Date(Math.abs(minutes) * MINUTE).toISOString().slice(11, 16);
  const suffix = minutes === 0 ? 'Z' : `${minutes < 0 ? '-' : '+'}${clock}`;
  return `${wall.toISOString().slice(0, -1)}${suffix}${typeof zone === 'string' ? `[${zone}]` : ''}`;
}

function timeOf(date: Date): number {
  return Date.prototype.getTime.call(date);
}

function offsetOf(date: Date): number {
  return -Date.prototype.getTimezoneOffset.call(date);
}
