import { unquoted } from '../../providers/typed-path.js';
import { isoClock, isoLocalTime, monthOf, TYPED_CLOCK } from '../../readers/time/grammar.js';
import { toUtc } from '../../readers/time/zones.js';
import { UsageError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { wrongValue } from './values.js';

const SECONDS: [RegExp, number][] = [
  [/^(?:s|secs?|seconds?)$/, 1],
  [/^(?:m|mins?|minutes?)$/, 60],
  [/^(?:h|hrs?|hours?)$/, 3600],
  [/^(?:d|days?)$/, 86_400],
  [/^(?:w|weeks?)$/, 7 * 86_400],
  [/^(?:mo|months?)$/, 30 * 86_400],
  [/^(?:y|years?)$/, 365 * 86_400],
];

const DAY = String.raw`(?<day>today|yesterday|\d{4}-\d\d?-\d\d?)`;
const MOMENT = new RegExp(`^${DAY}?(?:(?:^|T|,? )${TYPED_CLOCK})? ?(?<zone>[a-z+-].*)?$`, 'i');

const EXPECTED =
  'a span (30m, 2h, 7d), today, yesterday, a time of day (14:30), a date (2026-03-05) or an ISO time (2026-03-05T14:30Z)';

/** Epoch milliseconds. A day stands for its start or its end; without a zone, a time is this machine's. */
export function parseTime(flag: string, typed: string, edge: 'start' | 'end', terminal: Terminal): number {
  const text = unquoted(typed).replace(/\s+/g, ' ');
  const span = spanOf(text);
  if (span !== undefined) {
    if (/\d ?M\b/.test(text) && !/^PT|\d ?[hs]/i.test(text))
      terminal.warn(`${flag} ${text} is taken as minutes. Write "mo" for months, or "m" to be rid of this warning.`);
    return Date.now() - span;
  }
  const time = epochOf(text) ?? momentOf(withIsoDay(text), edge, flag);
  if (Number.isNaN(new Date(time).getTime())) throw wrongValue(flag, EXPECTED, typed);
  if (edge === 'start' && time > Date.now() && /^\d\d?(?::| ?[ap]m)/i.test(text))
    terminal.warn(`${flag} ${text} is later today. For the day before, write "yesterday ${text}".`);
  return time;
}

/** `90s`, `1h30m`, `3 days ago`, `-2h`, `now-2h` or `PT2H`, in milliseconds. */
function spanOf(text: string): number | undefined {
  if (/^now$/i.test(text)) return 0;
  const parts = text
    .toLowerCase()
    .replace(/^p(\w*?)(?:t(\w+))?$/, (_, days: string, rest = '') => days.replace('m', 'mo') + rest)
    .replace(/^(?:now ?)?[-−] ?| ago$/g, '')
    .split(/(?<=[a-z])\s*(?=\d)/);
  const total = parts.reduce((sum, part) => {
    const [, amount, unit = ''] = /^(\d{1,9}(?:\.\d+)?)\s*([a-z]+)$/.exec(part) ?? [];
    return sum + Number(amount) * 1000 * (SECONDS.find(([pattern]) => pattern.test(unit))?.[1] ?? Number.NaN);
  }, 0);
  return Number.isNaN(total) ? undefined : total;
}

/** Seconds since 1970, or milliseconds. Without the `@`, only numbers of the length that today's have. */
function epochOf(text: string): number | undefined {
  if (/^@?\d{13}$/.test(text)) return Number(text.replace('@', ''));
  return /^(?:@\d{1,11}|\d{10})(?:\.\d+)?$/.test(text) ? Number(text.replace('@', '')) * 1000 : undefined;
}

/** Respells the dates that leave no doubt of their order: with the year first, or the month as a word. */
function withIsoDay(text: string): string {
  const iso = (year: string, month: string, day: string): string => `${year}-${monthOf(month)}-${day}`;
  return text
    .replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | \([\w ]+\)$/gi, '')
    .replace(/^(\d{4})[/.](\d\d?)[/.](\d\d?)/, '$1-$2-$3')
    .replace(/^(\d\d?)[ -]([a-z]{3,9})[ -](\d{4})/i, (_, day, month, year) => iso(year, month, day))
    .replace(/^([a-z]{3,9}) (\d\d?),? (\d{4})/i, (_, month, day, year) => iso(year, month, day))
    .replace(/^([a-z]{3}) (\d\d?) (.+) (\d{4})$/i, (_, month, day, time, year) => `${iso(year, month, day)} ${time}`);
}

function momentOf(text: string, edge: 'start' | 'end', flag: string): number {
  const groups = MOMENT.exec(text)?.groups ?? {};
  const { day, hour, amPm, zone } = groups;
  // What follows a day with no time is more likely a slip than a zone.
  const isDay = day !== undefined && (zone === undefined || /^(?:UTC|GMT|Z)$/i.test(zone));
  const date = isoDate(day ?? 'today');
  if (!date || (hour === undefined ? !isDay : amPm && Number(hour) > 12)) return Number.NaN;
  const wall = `${date}T${hour !== undefined ? isoClock(groups) : edge === 'start' ? '00:00:00.000' : '23:59:59.999'}`;
  const time = Date.parse(wall);
  return zone === undefined || Number.isNaN(time) ? time : Date.parse(inZone(wall, zone, flag));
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

/** Go writes an offset and then a name. The offset is the surer. */
function inZone(wall: string, text: string, flag: string): string {
  const zone = text.replace(/(?<=\d) [A-Z]+$/, '');
  try {
    const time = zone.includes('/') ? toUtc(wall, '', zone) : toUtc(wall, zone.toUpperCase(), undefined);
    if (time !== null) return time;
  } catch {
    // No zone has that name.
  }
  throw new UsageError(
    `${flag}: the time zone "${zone}" is unknown or ambiguous. Use UTC, an offset such as +0100, or a name such as America/Chicago.`,
  );
}
