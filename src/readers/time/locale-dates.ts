import type { Moment } from '../../record/moment.js';
import type { ReadOptions, Sink } from '../reader.js';
import { type Groups, IBM_CLOCK, isoClock, isoLocalTime } from './grammar.js';
import { fullYear, normalised, withoutEra } from './numerals.js';
import { toUtc } from './zones.js';

export type DateOrder = 'mdy' | 'dmy' | 'ymd' | 'ydm';

/** A date in the format of some locale. The text alone does not say which number is the day. */
export interface LocaleDate {
  text: string;
  /** The local time that the text stands for, in each order that gives a valid date. */
  localTimes: Map<DateOrder, string>;
  /** The orders that locales use with this punctuation. */
  usualOrders: DateOrder[];
  /** The date's punctuation, which is the same for all dates of one locale. */
  style: string;
  zone: string;
}

const CLOCK = new RegExp(IBM_CLOCK);
const CALENDAR = /(\d{1,4})(\s?[./年-]\s?)(\d{1,2})(?:\s?[./月-]\s?| (?=\d{4}))(\d{1,4})/;

/** Reads a date and time as IBM's servers write them, with the date before or after the time. */
export function parseIbmDate(raw: string): LocaleDate {
  const text = normalised(raw.slice(0, 120)).trim();
  const clock = CLOCK.exec(text);
  if (!clock) return parseLocaleDate(text, '', '', '');
  const after = text.slice(clock.index + clock[0].length);
  const zone = /^\s*([^\s,،.]*)/.exec(after)?.[1] ?? '';
  const date = withoutEra(`${text.slice(0, clock.index)} ${after}`);
  return parseLocaleDate(text, date, isoClock(clock.groups as Groups), zone);
}

/** Reads the three numbers in `date` in every order. `text` is the whole date and time, and `clock` is in ISO form. */
export function parseLocaleDate(text: string, date: string, clock: string, zone: string): LocaleDate {
  const calendar = CALENDAR.exec(date);
  const localTimes = new Map<DateOrder, string>();
  if (!calendar) return { text, localTimes, usualOrders: [], style: '', zone };

  const [, a = '', separator = '', b = '', c = ''] = calendar;
  for (const [order, year, month, day] of [
    ['mdy', c, a, b],
    ['dmy', c, b, a],
    ['ymd', a, b, c],
    ['ydm', a, c, b],
  ] as const) {
    const candidate = isoLocalTime(String(fullYear(year)), month, day, clock);
    if (candidate) localTimes.set(order, candidate);
  }
  const isPadded = b.length > 1 && c.length > 1;
  const usualOrders: DateOrder[] =
    separator === '.' ? ['dmy'] : separator === '/' && !isPadded ? ['mdy', 'dmy'] : ['mdy', 'dmy', 'ymd'];
  const style = `${separator}${a.length > 2} ${c.length > 2} ${text.includes(',')}`;
  return { text, localTimes, usualOrders, style, zone };
}

/** A date, and times from file names that are equal to it or just before it. They reveal its order. */
export interface HintedDate {
  date: LocaleDate;
  nameTimes: readonly string[];
}

/**
 * The orders that fit all the dates of one file. Times in file names decide first, then the `given` order, the
 * punctuation, and `ordersByStyle`, which come from other files. If several remain, the order is unknown.
 */
export function possibleOrders(
  dates: readonly HintedDate[],
  ordersByStyle?: ReadonlyMap<string, Set<DateOrder>>,
  given?: DateOrder,
): DateOrder[] {
  const readable = dates.filter(({ date }) => date.localTimes.size > 0);
  let orders = (['mdy', 'dmy', 'ymd', 'ydm'] as const).filter((order) =>
    readable.every(({ date }) => date.localTimes.has(order)),
  );
  const narrow = (test: (order: DateOrder) => boolean): void => {
    if (orders.some(test)) orders = orders.filter(test);
  };
  const scoreOf = (order: DateOrder): number =>
    readable.reduce(
      (sum, { date, nameTimes }) =>
        sum + Math.max(0, ...nameTimes.map((nameTime) => matchScore(date.localTimes.get(order), nameTime))),
      0,
    );
  const bestScore = Math.max(...orders.map(scoreOf));
  narrow((order) => scoreOf(order) === bestScore);
  // Only Latvian servers write year, day, month, so that order needs a file name to confirm it.
  if (bestScore === 0 || orders.length > 1) orders = orders.filter((order) => order !== 'ydm');
  narrow((order) => order === given);
  const nextYear = String(new Date().getFullYear() + 2);
  narrow((order) =>
    readable.every(({ date }) => date.usualOrders.includes(order) && (date.localTimes.get(order) as string) < nextYear),
  );
  narrow((order) => readable.every(({ date }) => ordersByStyle?.get(date.style)?.has(order)));
  return orders;
}

/** `nameTime`, from the file's name, is used if the date is unreadable. Warns once if a date or zone is uncertain. */
export function momentOf(
  date: LocaleDate,
  orders: readonly DateOrder[],
  nameTime: string | undefined,
  file: string,
  { zone }: ReadOptions,
  sink: Sink,
): Moment {
  const localTimes = new Set(orders.map((order) => date.localTimes.get(order)));
  const read = localTimes.size === 1 ? [...localTimes][0] : undefined;
  const localTime = read ?? nameTime;
  if (localTime === undefined) {
    const why =
      localTimes.size > 1
        ? 'no file name tells its day from its month. Say which with --date-order dmy or mdy'
        : 'its form is unknown';
    sink.warn(
      `${file}: cannot read the date "${date.text}": ${why}. Such times are left empty, even with --zone.`,
      'date',
    );
    return { time: null };
  }
  const time = toUtc(localTime, read === undefined ? '' : date.zone, zone);
  if (time === null) {
    const why =
      read === undefined
        ? `cannot read the date "${date.text}", so the file's name stands in`
        : `the time zone "${date.zone}" is ambiguous`;
    sink.warn(
      `${file}: ${why}. Such times are wall-clock times; --zone <IANA name>, such as --zone America/Chicago, settles them.`,
      'zone',
    );
  }
  return { time, localTime };
}

/** Scores a date against a file name's time. One within a minute, even across midnight, beats any from the same day. */
function matchScore(candidate: string | undefined, nameTime: string): number {
  if (candidate === undefined) return 0;
  if (Math.abs(Date.parse(`${candidate}Z`) - Date.parse(`${nameTime}Z`)) < 60_000) return 1000;
  return Number(candidate.slice(0, 10) === nameTime.slice(0, 10));
}
