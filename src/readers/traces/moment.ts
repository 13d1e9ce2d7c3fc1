import type { Moment } from '../../record/moment.js';
import { momentOf, ordersOf, spelled } from '../ibm/dates.js';
import { toUtc } from '../ibm/zones.js';
import { wallTimeIn } from '../log/times.js';
import type { ReadOptions, Sink } from '../reader.js';

/** `3/25/24 9:44:07:089 CET` from IBM's servers, or `03/25/2024, 9:44:07 AM` from JavaScript, in the order of some locale. */
const LOCAL_DATE =
  /(?<![\d./-])(\d{1,4}[./-]\d\d?[./-]\d{2,4}),? (\d\d?)([:.]\d\d[:.]\d\d)(?:[:.,](\d{3}))?(?:\s([AP])M)?( [^\s\]]+(?=\]))?/;

/** The first time among the candidates whose zone is known, or else the first of all. */
export function momentAmong(candidates: readonly unknown[], place: string, options: ReadOptions, sink: Sink): Moment {
  let best: Moment = { time: null };
  for (const candidate of candidates) {
    const moment = candidate ? momentIn(String(candidate), place, options, sink) : undefined;
    if (moment?.time) return { time: moment.time };
    if (moment && best.localTime === undefined) best = moment;
  }
  return best;
}

function momentIn(text: string, place: string, options: ReadOptions, sink: Sink): Moment | undefined {
  const wall = wallTimeIn(text);
  if (wall) return { time: toUtc(wall.localTime, wall.zone, options.zone), localTime: wall.localTime };
  const [, day, hour, rest, milliseconds = '000', half, zone = ''] = LOCAL_DATE.exec(text.slice(0, 300)) ?? [];
  if (day === undefined) return undefined;
  const date = spelled(
    `${day} ${half ? (Number(hour) % 12) + (half === 'P' ? 12 : 0) : hour}${rest}:${milliseconds}${zone}`,
  );
  // A time that names no zone is marked as such wherever it is shown, and needs no warning.
  const warn: Sink['warn'] = (warning, topic) => (topic === 'zone' && !zone ? undefined : sink.warn(warning, topic));
  const orders = ordersOf([{ date, stamps: [] }], undefined, options.dateOrder);
  return momentOf(date, orders, undefined, place, options, { warn } as Sink);
}
