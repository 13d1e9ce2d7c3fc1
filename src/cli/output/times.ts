import { counted } from '../../print/text.js';
import type { Hours } from '../../record/counts/counts.js';
import { epochOf, HOUR_MS, hourOf, type Moment } from '../../record/moment.js';

const UNITS: [seconds: number, short: string, word: string][] = [
  [365 * 86_400, 'y', 'year'],
  [30 * 86_400, 'mo', 'month'],
  [86_400, 'd', 'day'],
  [3600, 'h', 'hour'],
  [60, 'm', 'minute'],
  [1, 's', 'second'],
];

/** `5 minutes ago`, or `5m ago` for a table. In the short form, a tilde marks a time whose zone is unknown. */
export function ago(moment: Moment, now: number, form: 'short' | 'words' = 'short'): string {
  const seconds = Math.floor((now - epochOf(moment)) / 1000);
  if (Number.isNaN(seconds)) return 'unknown';
  const [size, short, word] = UNITS.find(([size]) => Math.abs(seconds) >= size) ?? [1, 's', 'second'];
  const amount = Math.floor(Math.abs(seconds) / size);
  const span = form === 'words' ? counted(amount, word) : `${moment.time === null ? '~' : ''}${amount}${short}`;
  return seconds < 0 ? `in ${span}` : `${span} ago`;
}

const BARS = '▁▂▃▄▅▆▇█';
export const SPARKLINE_WIDTH = 24;

/** The last 24 hours, one column for each hour, oldest first. An hour without occurrences is a dot. */
export function sparkline(hours: Hours, now: number): string {
  const counts = Array.from({ length: SPARKLINE_WIDTH }, (_, index) => {
    return hours[hourOf(new Date(now - (SPARKLINE_WIDTH - 1 - index) * HOUR_MS).toISOString())] ?? 0;
  });
  const most = Math.max(...counts);
  return counts.map((count) => (count === 0 ? '·' : BARS[Math.ceil((count / most) * BARS.length) - 1])).join('');
}

export function hasRecentHours(hours: Hours, now: number): boolean {
  const oldest = hourOf(new Date(now - (SPARKLINE_WIDTH - 1) * HOUR_MS).toISOString());
  return Object.keys(hours).some((hour) => hour >= oldest);
}
