import type { Moment } from '../../record/moment.js';
import type { ReadOptions, Sink } from '../reader.js';
import { type Groups, IBM_CLOCK, isoClock, isoLocalTime } from './grammar.js';
import { fullYear, normalised, withoutEra } from './numerals.js';
import { toUtc } from './zones.js';

export type Order = 'mdy' | 'dmy' | 'ymd' | 'ydm';

/** A date as a JVM's locale spelled it. Nothing in it says which number is the day. */
export interface Spelled {
  text: string;
  /** The wall-clock time that it stands for, in each order that gives a real date. */
  readings: Map<Order, string>;
  /** The orders that some locale spells this way. */
  usual: Order[];
  /** Its punctuation, by which dates of one locale are recognised. */
  style: string;
  zone: string;
}

const CLOCK = new RegExp(IBM_CLOCK);
const CALENDAR = /(\d{1,4})(\s?[./年-]\s?)(\d{1,2})(?:\s?[./月-]\s?| (?=\d{4}))(\d{1,4})/;

/** Reads a date and time as IBM's servers write them, with the date before or after the time. */
export function spelled(raw: string): Spelled {
  const text = normalised(raw.slice(0, 120)).trim();
  const clock = CLOCK.exec(text);
  if (!clock) return localeDate(text, '', '', '');
  const after = text.slice(clock.index + clock[0].length);
  const zone = /^\s*([^\s,،.]*)/.exec(after)?.[1] ?? '';
  return localeDate(text, withoutEra(`${text.slice(0, clock.index)} ${after}`), isoClock(clock.groups as Groups), zone);
}

/** Reads the three numbers in `date` in every order. `text` is the whole date and time, and `clock` is in ISO form. */
export function localeDate(text: string, date: string, clock: string, zone: string): Spelled {
  const calendar = CALENDAR.exec(date);
  const readings = new Map<Order, string>();
  if (!calendar) return { text, readings, usual: [], style: '', zone };

  const [, a = '', separator = '', b = '', c = ''] = calendar;
  for (const [order, year, month, day] of [
    ['mdy', c, a, b],
    ['dmy', c, b, a],
    ['ymd', a, b, c],
    ['ydm', a, c, b],
  ] as const) {
    const reading = isoLocalTime(String(fullYear(year)), month, day, clock);
    if (reading) readings.set(order, reading);
  }
  const isPadded = b.length > 1 && c.length > 1;
  const usual: Order[] =
    separator === '.' ? ['dmy'] : separator === '/' && !isPadded ? ['mdy', 'dmy'] : ['mdy', 'dmy', 'ymd'];
  return { text, readings, usual, style: `${separator}${a.length > 2} ${c.length > 2} ${text.includes(',')}`, zone };
}

/** A date, and the times from file names that lie at or just before it. */
export interface Witnessed {
  date: Spelled;
  stamps: readonly string[];
}

/**
 * The orders that fit all the dates of one file, which one JVM wrote. File names decide. Without them, a `given` order, the spelling
 * and `precedents` (the orders found in other files, by style) may narrow it; more than one left means nobody knows.
 */
export function ordersOf(
  dates: readonly Witnessed[],
  precedents?: ReadonlyMap<string, Set<Order>>,
  given?: Order,
): Order[] {
  const readable = dates.filter(({ date }) => date.readings.size > 0);
  let orders = (['mdy', 'dmy', 'ymd', 'ydm'] as const).filter((order) =>
    readable.every(({ date }) => date.readings.has(order)),
  );
  const narrow = (test: (order: Order) => boolean): void => {
    if (orders.some(test)) orders = orders.filter(test);
  };
  const votes = (order: Order): number =>
    readable.reduce(
      (sum, { date, stamps }) =>
        sum + Math.max(0, ...stamps.map((stamp) => agreement(date.readings.get(order), stamp))),
      0,
    );
  const most = Math.max(...orders.map(votes));
  narrow((order) => votes(order) === most);
  // Only Latvian servers write this, so it takes a file name to prove it.
  if (most === 0 || orders.length > 1) orders = orders.filter((order) => order !== 'ydm');
  narrow((order) => order === given);
  const nextYear = String(new Date().getFullYear() + 2);
  narrow((order) =>
    readable.every(({ date }) => date.usual.includes(order) && (date.readings.get(order) as string) < nextYear),
  );
  narrow((order) => readable.every(({ date }) => precedents?.get(date.style)?.has(order)));
  return orders;
}

/** `stamp`, from the file's name, stands in where the date is unreadable. What stays uncertain is warned of, once. */
export function momentOf(
  date: Spelled,
  orders: readonly Order[],
  stamp: string | undefined,
  file: string,
  { zone }: ReadOptions,
  sink: Sink,
): Moment {
  const readings = new Set(orders.map((order) => date.readings.get(order)));
  const read = readings.size === 1 ? [...readings][0] : undefined;
  const localTime = read ?? stamp;
  if (localTime === undefined) {
    const why =
      readings.size > 1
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

/** A name from the same minute, which may be across midnight, outweighs any number from the same day. */
function agreement(reading: string | undefined, stamp: string): number {
  if (reading === undefined) return 0;
  if (Math.abs(Date.parse(`${reading}Z`) - Date.parse(`${stamp}Z`)) < 60_000) return 1000;
  return Number(reading.slice(0, 10) === stamp.slice(0, 10));
}
