import type { Moment } from '../../record/moment.js';

/** Writes a time in UTC, as a report's readers may be in other zones. A tilde marks a time whose zone is unknown. */
export function timeText({ time, localTime }: Moment, precision: 'minute' | 'second' = 'minute'): string {
  const text = (time ?? localTime)?.slice(0, precision === 'minute' ? 16 : 19).replace('T', ' ');
  if (text === undefined) return 'time unknown';
  return time === null ? `~${text}` : `${text} UTC`;
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
