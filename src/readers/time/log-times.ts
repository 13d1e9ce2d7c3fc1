import type { Moment } from '../../record/moment.js';
import type { ReadOptions, Sink } from '../reader.js';
import { CLOCK, type Groups, isoClock, isoLocalTime, LOCALE_CLOCK, MONTH_NAME, monthOf, zoneAfter } from './grammar.js';
import { momentOf, parseLocaleDate, possibleOrders } from './locale-dates.js';
import { toUtc } from './zones.js';

/** ISO 8601 and its looser spellings; `05-Mar-2026` and `5 Mar 2026`; `Mar 5, 2026`, with Kibana's `@`. */
const FORMS = [
  String.raw`(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]`,
  String.raw`(?<day>\d\d?)[-/ ]${MONTH_NAME}[-/ ](?<year>\d{4})[ :]`,
  String.raw`${MONTH_NAME} (?<day>\d\d?),? (?<year>\d{4}),? (?:@ )?`,
].map((date) => new RegExp(date + CLOCK));

/** `3/25/24 9:44:07:089` from IBM's servers, or `03/25/2024, 9:44:07 AM` from JavaScript, in some locale's order. */
const LOCALE_FORM = new RegExp(String.raw`(?<![\d./-])(?<date>\d{1,4}[./-]\d\d?[./-]\d{2,4}),? ${LOCALE_CLOCK}`);

/** A quick test of whether a value could be a time. */
export const HAS_CLOCK = /^[12]\d{9}(?:\.\d+|(?:\d{3}){0,3})$|\d:\d\d:\d\d/;

export interface ZonedLocalTime {
  /** ISO 8601 with no zone. */
  localTime: string;
  /** The zone as the log wrote it, or empty. */
  zone: string;
}

/** Finds the first date and time whose day and month are unambiguous, or a Unix time in any unit. */
export function localTimeIn(value: unknown): ZonedLocalTime | undefined {
  const text = String(value).slice(0, 300);
  const unixTime = /^([12]\d{9})(?:\.(\d+)|((?:\d{3}){0,3}))$/.exec(text);
  if (unixTime) {
    const epoch = Number(unixTime[1] + (unixTime[2] ?? unixTime[3] ?? '').padEnd(3, '0').slice(0, 3));
    return { localTime: new Date(epoch).toISOString().slice(0, -1), zone: 'Z' };
  }
  for (const form of FORMS) {
    const match = form.exec(text);
    if (!match) continue;
    const groups = match.groups as Groups;
    const { year = '', monthName = '', month = monthOf(monthName), day = '' } = groups;
    const localTime = isoLocalTime(year, month, day, isoClock(groups));
    return localTime ? { localTime, zone: zoneAfter(match) } : undefined;
  }
  return undefined;
}

/** Milliseconds that may ignore the zone, so they only serve to order one log's times. NaN if there is no time. */
export function sortableTimeIn(value: unknown): number {
  if (typeof value === 'string' && value[10] === 'T' && value.endsWith('Z')) return Date.parse(value);
  const parsed = value === undefined ? undefined : localTimeIn(value);
  return parsed ? Date.parse(`${parsed.localTime}Z`) : Number.NaN;
}

/** The first time among the candidates whose zone is known, or else the first of all. */
export function momentAmong(candidates: readonly unknown[], where: string, options: ReadOptions, sink: Sink): Moment {
  let best: Moment = { time: null };
  for (const candidate of candidates) {
    const moment = candidate ? momentIn(String(candidate), where, options, sink) : undefined;
    if (moment?.time) return { time: moment.time };
    if (moment && best.localTime === undefined) best = moment;
  }
  return best;
}

function momentIn(text: string, where: string, options: ReadOptions, sink: Sink): Moment | undefined {
  const parsed = localTimeIn(text);
  if (parsed) return { time: toUtc(parsed.localTime, parsed.zone, options.zone), localTime: parsed.localTime };
  const match = LOCALE_FORM.exec(text.slice(0, 300));
  if (!match) return undefined;
  const groups = match.groups as Groups;
  const zone = zoneAfter(match);
  const date = parseLocaleDate(`${match[0]} ${zone}`.trimEnd(), groups.date ?? '', isoClock(groups), zone);
  // A time that names no zone is marked as such wherever it is shown, and needs no warning.
  const warn: Sink['warn'] = (warning, topic) => (topic === 'zone' && !zone ? undefined : sink.warn(warning, topic));
  const orders = possibleOrders([{ date, nameTimes: [] }], undefined, options.dateOrder);
  return momentOf(date, orders, undefined, where, options, { warn } as Sink);
}
