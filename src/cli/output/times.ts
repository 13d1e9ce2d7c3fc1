import type { Hours } from '../../record/counts.js';
import { epochOf, HOUR, hourOf, type Moment } from '../../record/moment.js';

const UNITS: [seconds: number, name: string][] = [
  [365 * 86_400, 'y'],
  [30 * 86_400, 'mo'],
  [86_400, 'd'],
  [3600, 'h'],
  [60, 'm'],
  [1, 's'],
];

/** `5m ago`, short enough for a table. A tilde marks a wall-clock time whose zone is unknown. */
export function ago(moment: Moment, now: number): string {
  const seconds = Math.floor((now - epochOf(moment)) / 1000);
  if (Number.isNaN(seconds)) return 'unknown';
  const [size, unit] = UNITS.find(([size]) => Math.abs(seconds) >= size) ?? [1, 's'];
  const span = `${moment.time === null ? '~' : ''}${Math.floor(Math.abs(seconds) / size)}${unit}`;
  return seconds < 0 ? `in ${span}` : `${span} ago`;
}

const BARS = '▁▂▃▄▅▆▇█';
export const SPARKLINE_WIDTH = 24;

/** The last 24 hours, an hour a column, oldest first. An hour without occurrences is a dot. */
export function sparkline(hours: Hours, now: number): string {
  const counts = Array.from({ length: SPARKLINE_WIDTH }, (_, index) => {
    return hours[hourOf(new Date(now - (SPARKLINE_WIDTH - 1 - index) * HOUR).toISOString())] ?? 0;
  });
  const most = Math.max(...counts);
  return counts.map((count) => (count === 0 ? '·' : BARS[Math.ceil((count / most) * BARS.length) - 1])).join('');
}

export function hasRecentHours(hours: Hours, now: number): boolean {
  const oldest = hourOf(new Date(now - (SPARKLINE_WIDTH - 1) * HOUR).toISOString());
  return Object.keys(hours).some((hour) => hour >= oldest);
}
