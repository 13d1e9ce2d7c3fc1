import { unquoted } from '../../providers/typed-path.js';
import { isoClock, isoLocalTime, monthOf, TYPED_CLOCK } from '../../readers/time/grammar.js';
import { toUtc } from '../../readers/time/zones.js';
import { UsageError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { wrongValue } from './values.js';

const UNIT_SECONDS: [RegExp, number][] = [
  [/^(?:s|secs?|seconds?)$/, 1],
  [/^(?:m|mins?|minutes?)$/, 60],
  [/^(?:h|hrs?|hours?)$/, 3600],
  [/^(?:d|days?)$/, 86_400],
  [/^(?:w|weeks?)$/, 7 * 86_400],
  [/^(?:mo|months?)$/, 30 * 86_400],
  [/^(?:y|years?)$/, 365 * 86_400],
];

const DAY = String.raw`(?<day>today|yesterday|\d{4}-\d\d?-\d\d?)`;
const DAY_AND_TIME = new RegExp(`^${DAY}?(?:(?:^|T|,? )${TYPED_CLOCK})? ?(?<zone>[a-z+-].*)?$`, 'i');

const EXPECTED =
  'a span (30m, 2h, 7d), today, yesterday, a time of day (14:30), a date (2026-03-05) or an ISO time (2026-03-05T14:30Z)';

/** Parses a time flag to epoch milliseconds, by default in the local zone. `edge` picks the start or end of a day. */
export function parseTime(flag: string, typed: string, edge: 'start' | 'end', terminal: Terminal): number {
  const text = unquoted(typed).replace(/\s+/g, ' ');
  const span = parseSpan(text);
  if (span !== undefined) {
    // Some tools read a capital M as months. In `PT5M` or `1h30M` it is plainly minutes.
    if (/\d ?M\b/.test(text) && !/^PT|\d ?[hs]/i.test(text))
      terminal.warn(`${flag} ${text} is taken as minutes. Write "mo" for months, or "m" to be rid of this warning.`);
    return Date.now() - span;
  }
  const time = parseUnixTime(text) ?? parseDayAndTime(withIsoDay(text), edge, flag);
  if (Number.isNaN(new Date(time).getTime())) throw wrongValue(flag, EXPECTED, typed);
  if (edge === 'start' && time > Date.now() && /^\d\d?(?::| ?[ap]m)/i.test(text))
    terminal.warn(`${flag} ${text} is later today. For the day before, write "yesterday ${text}".`);
  return time;
}

/** Parses a span such as `90s`, `1h30m`, `3 days ago`, `-2h`, `now-2h` or `PT2H`, to milliseconds. */
function parseSpan(text: string): number | undefined {
  if (/^now$/i.test(text)) return 0;
  const parts = text
    .toLowerCase()
    .replace(/^p(\w*?)(?:t(\w+))?$/, (_, isoDays: string, isoTime = '') => isoDays.replace('m', 'mo') + isoTime)
    .replace(/^(?:now ?)?[-−] ?| ago$/g, '')
    .split(/(?<=[a-z])\s*(?=\d)/);
  const total = parts.reduce((sum, part) => {
    const [, amount, unit = ''] = /^(\d{1,9}(?:\.\d+)?)\s*([a-z]+)$/.exec(part) ?? [];
    return sum + Number(amount) * 1000 * (UNIT_SECONDS.find(([pattern]) => pattern.test(unit))?.[1] ?? Number.NaN);
  }, 0);
  return Number.isNaN(total) ? undefined : total;
}

/** A Unix time in seconds or milliseconds. Without `@`, it must have 10 or 13 digits, as current times do. */
function parseUnixTime(text: string): number | undefined {
  if (/^@?\d{13}$/.test(text)) return Number(text.replace('@', ''));
  return /^(?:@\d{1,11}|\d{10})(?:\.\d+)?$/.test(text) ? Number(text.replace('@', '')) * 1000 : undefined;
}

/** Rewrites a date as `YYYY-MM-DD` if its order is unambiguous: it has the year first, or the month as a word. */
function withIsoDay(text: string): string {
  const toIso = (year: string, month: string, day: string): string => `${year}-${monthOf(month)}-${day}`;
  return text
    .replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | \([\w ]+\)$/gi, '')
    .replace(/^(\d{4})[/.](\d\d?)[/.](\d\d?)/, '$1-$2-$3')
    .replace(/^(\d\d?)[ -]([a-z]{3,9})[ -](\d{4})/i, (_, day, month, year) => toIso(year, month, day))
    .replace(/^([a-z]{3,9}) (\d\d?),? (\d{4})/i, (_, month, day, year) => toIso(year, month, day))
    .replace(/^([a-z]{3}) (\d\d?) (.+) (\d{4})$/i, (_, month, day, time, year) => `${toIso(year, month, day)} ${time}`);
}

function parseDayAndTime(text: string, edge: 'start' | 'end', flag: string): number {
  const groups = DAY_AND_TIME.exec(text)?.groups ?? {};
  const { day, hour, amPm, zone } = groups;
  // After a day with no time, anything but UTC is more likely a typing mistake than a zone.
  const isPlainDay = day !== undefined && (zone === undefined || /^(?:UTC|GMT|Z)$/i.test(zone));
  const isValid = hour === undefined ? isPlainDay : !amPm || Number(hour) <= 12;
  const date = isoDate(day ?? 'today');
  if (!date || !isValid) return Number.NaN;
  const edgeOfDay = edge === 'start' ? '00:00:00.000' : '23:59:59.999';
  const localTime = `${date}T${hour === undefined ? edgeOfDay : isoClock(groups)}`;
  const time = Date.parse(localTime);
  return zone === undefined || Number.isNaN(time) ? time : Date.parse(zonedToUtc(localTime, zone, flag));
}

/** `YYYY-MM-DD`, or undefined if there is no such day. `today` and `yesterday` go by this machine's clock. */
function isoDate(day: string): string | undefined {
  const now = new Date();
  const daysAgo = ['today', 'yesterday'].indexOf(day.toLowerCase());
  if (daysAgo >= 0)
    return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() - daysAgo)).toISOString().slice(0, 10);
  const [year = '', month = '', date = ''] = day.split('-');
  return isoLocalTime(year, month, date, '00:00')?.slice(0, 10);
}

/** Go prints both an offset and a name, as in `+0100 CET`. The offset is used, since names can be ambiguous. */
function zonedToUtc(localTime: string, text: string, flag: string): string {
  const zone = text.replace(/(?<=\d) [A-Z]+$/, '');
  try {
    const time = zone.includes('/') ? toUtc(localTime, '', zone) : toUtc(localTime, zone.toUpperCase(), undefined);
    if (time !== null) return time;
  } catch {
    // `Intl` does not know the zone, which the error below reports.
  }
  throw new UsageError(
    `${flag}: the time zone "${zone}" is unknown or ambiguous. Use UTC, an offset such as +0100, or a name such as America/Chicago.`,
  );
}
