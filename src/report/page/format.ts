import type { Moment } from '../../record/moment.js';

/** In UTC, as a report is read in other zones than it was made in. A tilde marks a time whose zone is unknown. */
export function timeText({ time, localTime }: Moment, precision: 'minute' | 'second' = 'minute'): string {
  const text = (time ?? localTime)?.slice(0, precision === 'minute' ? 16 : 19).replace('T', ' ');
  if (text === undefined) return 'time unknown';
  return time === null ? `~${text}` : `${text} UTC`;
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
