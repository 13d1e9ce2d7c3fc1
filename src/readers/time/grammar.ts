// RegExp sources for times of day, months and zones, and functions that interpret their matches.
import { COMMON_ZONE_NAMES } from './zones.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** `Mar` or `March`. */
export const MONTH_NAME = `(?<monthName>${MONTHS.join('|')})[a-z]*`;

const HOUR = String.raw`(?<hour>\d\d?)`;
const MINUTE = String.raw`(?<minute>\d\d)`;
const SECOND = String.raw`(?<second>\d\d)(?:[.,:](?<fraction>\d+))?`;
const AM_PM = String.raw`(?:\s?(?<amPm>[AP]M)\b)?`;

/** `9:44:07`, `09:44:07,089` or `9:44:07 PM`. */
export const CLOCK = `${HOUR}:${MINUTE}:${SECOND}${AM_PM}`;

/** Some locales also write `9.44.07`. */
export const LOCALE_CLOCK = `${HOUR}[:.]${MINUTE}[:.]${SECOND}${AM_PM}`;

/** People also type `14:30` and `2pm`. */
export const TYPED_CLOCK = String.raw`${HOUR}(?=:| ?[AP]M\b)(?::${MINUTE}(?::${SECOND})?)?${AM_PM}`;

/** `9:44:07:089`, `9.44.07:089`, ISO's `T09:44:07.089`, and the broken Canadian French `03 H 44 min 07 s:SSS`. */
export const IBM_CLOCK = String.raw`${HOUR}(?:[:.]| H )${MINUTE}(?:[:.]| min )(?<second>\d\d?)(?:(?::|(?<=T.{8})\.)(?<fraction>\d{3})| s:SSS)`;

const OFFSET = String.raw`(?:GMT|UTC)[+-]\d\d?(?::?\d\d)?|[+-]\d\d(?::?\d\d)?`;
const COMMON_ZONE = new RegExp(String.raw`^ ?(${OFFSET}|${COMMON_ZONE_NAMES.join('|')})\b`);
const ZONE_IN_BRACKETS = /^ ([^\s\]]+)\]/;
const ZONE_AT_END = /^ ?([A-Z]{1,4}T)$/;

/** The named groups of a match. */
export type Groups = Partial<Record<string, string>>;

/** A month's number from 1 to 12, for its name in any letter case. 0 for any other word. */
export function monthOf(name: string): number {
  return MONTHS.indexOf(name.charAt(0).toUpperCase() + name.slice(1, 3).toLowerCase()) + 1;
}

/** Formats a match of one of the clock patterns as `HH:MM:SS.mmm`. Its numbers may be out of range. */
export function isoClock({ hour = '0', minute = '00', second = '0', fraction = '', amPm }: Groups): string {
  const hours = amPm ? (Number(hour) % 12) + (amPm.toUpperCase() === 'PM' ? 12 : 0) : hour;
  return `${twoDigits(hours)}:${minute}:${twoDigits(second)}.${fraction.padEnd(3, '0').slice(0, 3)}`;
}

/** ISO 8601 with no zone, or undefined if there is no such date or time of day. */
export function isoLocalTime(year: string, month: string | number, day: string, clock: string): string | undefined {
  const localTime = `${year}-${twoDigits(month)}-${twoDigits(day)}T${clock}`;
  return year.length === 4 && new Date(`${localTime}Z`).getUTCDate() === Number(day) ? localTime : undefined;
}

/**
 * The zone that follows a date and time in a log, or an empty string. Many rare names are also words, as in
 * `09:44:07 GET /orders`, so a rare name counts only in IBM's brackets, or in a value that is nothing but the time.
 */
export function zoneAfter({ 0: time, index, input }: RegExpExecArray): string {
  const rest = input.slice(index + time.length);
  const inIbmBrackets = /[:.]\d\d:\d{3}$/.test(time) ? ZONE_IN_BRACKETS.exec(rest) : null;
  return (inIbmBrackets ?? COMMON_ZONE.exec(rest) ?? (index === 0 ? ZONE_AT_END.exec(rest) : null))?.[1] ?? '';
}

function twoDigits(part: string | number): string {
  return String(part).padStart(2, '0');
}
