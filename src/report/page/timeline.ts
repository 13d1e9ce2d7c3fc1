import { firstSeenOf, lastSeenOf } from '../../record/counts/merged-entry.js';
import { HOUR_MS, type Moment } from '../../record/moment.js';
import type { ReportKey } from '../data.js';

/** A way to divide time into numbered periods, in UTC. */
interface Step {
  name: string;
  periodOf(time: number): number;
  startOf(period: number): number;
  /** How much of an ISO time names a period. */
  labelLength: number;
}

const DAY_MS = 24 * HOUR_MS;
const FIRST_MONDAY_MS = 4 * DAY_MS;
const YEARS = monthStep('year', 12, 4);

const STEPS: Step[] = [
  fixedStep('hour', HOUR_MS),
  fixedStep('6 hours', 6 * HOUR_MS),
  fixedStep('day', DAY_MS),
  fixedStep('week', 7 * DAY_MS, FIRST_MONDAY_MS),
  monthStep('month', 1, 7),
  YEARS,
];

/** A chart has enough bars to show a shape, and few enough to tell apart on a phone. */
const [MIN_BARS, MAX_BARS] = [12, 72];

/** The time that a chart covers: `bars` periods, from the one numbered `first`. */
export interface Scale {
  step: Step;
  first: number;
  bars: number;
}

/** Chooses a scale that covers the keys' times. Undefined if no time is known. */
export function scaleOf(keys: readonly ReportKey[]): Scale | undefined {
  let [from, to] = [Infinity, -Infinity];
  for (const key of keys)
    for (const time of firstAndLastOf(key).filter(Number.isFinite))
      [from, to] = [Math.min(from, time), Math.max(to, time)];
  if (from > to) return undefined;
  const periods = ({ periodOf }: Step): number => periodOf(to) - periodOf(from) + 1;
  const step = STEPS.find((one) => periods(one) <= MAX_BARS) ?? YEARS;
  const bars = Math.min(MAX_BARS, Math.max(MIN_BARS, periods(step)));
  return { step, first: step.periodOf(to) - bars + 1, bars };
}

/**
 * The occurrences in each bar. A store has the hours of a process's last day at most, and otherwise only a key's first
 * and last time. Occurrences that these do not date are left out, and never spread by guessing.
 */
export function barsOf(keys: readonly ReportKey[], scale: Scale): number[] {
  const totals = new Array<number>(scale.bars).fill(0);
  const barAt = (time: number): number => scale.step.periodOf(time) - scale.first;
  for (const key of keys) {
    const [first = 0, last = 0] = firstAndLastOf(key).map(barAt);
    const own = new Map<number, number>();
    let left = key.count;
    const place = (bar: number, count: number): void => {
      own.set(bar, (own.get(bar) ?? 0) + Math.min(count, left));
      left -= Math.min(count, left);
    };
    if (first === last) place(first, left);
    for (const [hour, count] of Object.entries(key.hours)) place(barAt(Date.parse(hour)), count);
    for (const bar of [first, last]) if (!own.has(bar)) place(bar, 1);
    for (const [bar, count] of own) if (bar in totals) totals[bar] = (totals[bar] ?? 0) + count;
  }
  return totals;
}

export function labelOf(bar: number, { step, first }: Scale): string {
  return new Date(step.startOf(first + bar)).toISOString().slice(0, step.labelLength).replace('T', ' ');
}

/** A time whose zone is unknown is drawn as it was written, so that every reader sees the same chart. */
function firstAndLastOf(key: ReportKey): number[] {
  const epoch = ({ time, localTime }: Moment): number => Date.parse(time ?? `${localTime}Z`);
  return [epoch(firstSeenOf(key)), epoch(lastSeenOf(key))];
}

function fixedStep(name: string, length: number, origin = 0): Step {
  return {
    name,
    periodOf: (time) => Math.floor((time - origin) / length),
    startOf: (period) => origin + period * length,
    labelLength: length < DAY_MS ? 16 : 10,
  };
}

function monthStep(name: string, count: number, labelLength: number): Step {
  const monthOf = (date: Date): number => (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
  return {
    name,
    periodOf: (time) => Math.floor(monthOf(new Date(time)) / count),
    startOf: (period) => Date.UTC(1970, period * count),
    labelLength,
  };
}
