import { UsageError } from '../failure.js';

const SECONDS: [RegExp, number][] = [
  [/^(?:s|secs?|seconds?)$/, 1],
  [/^(?:m|mins?|minutes?)$/, 60],
  [/^(?:h|hrs?|hours?)$/, 3600],
  [/^(?:d|days?)$/, 86_400],
  [/^(?:w|weeks?)$/, 7 * 86_400],
  [/^(?:mo|months?)$/, 30 * 86_400],
  [/^(?:y|years?)$/, 365 * 86_400],
];

/** `90s`, `2h`, `1h30m` or `3 days ago`, in milliseconds. */
function durationOf(text: string): number | undefined {
  const parts = text
    .toLowerCase()
    .replace(/ ago$/, '')
    .trim()
    .split(/(?<=[a-z])\s*(?=\d)/);
  const total = parts.reduce((sum, part) => {
    const [, amount, unit = ''] = /^(\d{1,9}(?:\.\d+)?)\s*([a-z]+)$/.exec(part) ?? [];
    return sum + Number(amount) * 1000 * (SECONDS.find(([pattern]) => pattern.test(unit))?.[1] ?? Number.NaN);
  }, 0);
  return Number.isNaN(total) ? undefined : total;
}

/** Epoch milliseconds. A day stands for its start or its end; without a zone, a time is this machine's. */
export async function parseTime(flag: string, text: string, edge: 'start' | 'end'): Promise<number> {
  const duration = text === 'now' ? 0 : durationOf(text);
  if (duration !== undefined) return Date.now() - duration;
  const [{ parseISO }, { startOfDay }, { endOfDay }, { subDays }] = await Promise.all([
    import('date-fns/parseISO'),
    import('date-fns/startOfDay'),
    import('date-fns/endOfDay'),
    import('date-fns/subDays'),
  ]);
  const daysAgo = ['today', 'yesterday'].indexOf(text.toLowerCase());
  const iso = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?$/.exec(text);
  const time = daysAgo >= 0 ? subDays(new Date(), daysAgo) : iso ? parseISO(text) : new Date(Number.NaN);
  if (Number.isNaN(time.getTime())) {
    throw wrongValue(
      flag,
      'a span (30m, 2h, 7d), today, yesterday, a date (2026-03-05) or an ISO time (2026-03-05T14:30Z)',
      text,
    );
  }
  return (iso?.[1] ? time : edge === 'start' ? startOfDay(time) : endOfDay(time)).getTime();
}

export function parseCount(flag: string, text: string, min: number): number {
  if (!/^\d{1,15}$/.test(text) || Number(text) < min) throw wrongValue(flag, `a whole number of at least ${min}`, text);
  return Number(text);
}

/** `KB` is 1,000 bytes; `K` and `KiB` are 1,024. */
export function parseSize(flag: string, text: string): number {
  const [, amount, prefix = '', suffix] = /^(\d{1,15}(?:\.\d+)?)\s*([kmgt]?)(i?b)?$/.exec(text.toLowerCase()) ?? [];
  if (amount === undefined) throw wrongValue(flag, 'a size, such as 500KB, 64MiB or 1G', text);
  return Number(amount) * (suffix === 'b' ? 1000 : 1024) ** (prefix ? 'kmgt'.indexOf(prefix) + 1 : 0);
}

export function wrongValue(flag: string, expected: string, text: string): UsageError {
  return new UsageError(`${flag} takes ${expected}, but got "${text}".`);
}
