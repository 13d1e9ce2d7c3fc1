const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';
const MONTH = `(?<name>${MONTHS.replace(/\B(?=[A-Z])/g, '|')})[a-z]*`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d):(?<second>\d\d)(?:[.,:](?<fraction>\d{1,9}))?(?:\s?(?<half>[AP]M))?`;
const ZONE = String.raw`(?: ?(?<zone>Z\b|(?:GMT|UTC)?[+-]\d\d(?::?\d\d)?\b|[A-Z]{1,4}T\b|UTC))?`;

/** ISO 8601 and its looser spellings; `05-Mar-2026` and `5 Mar 2026`; `Mar 5, 2026`, with Kibana's `@`. */
const FORMS = [
  String.raw`(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]`,
  String.raw`(?<day>\d\d?)[-/ ]${MONTH}[-/ ](?<year>\d{4})[ :]`,
  String.raw`${MONTH} (?<day>\d\d?),? (?<year>\d{4}),? (?:@ )?`,
].map((date) => new RegExp(date + CLOCK + ZONE));

/** A quick test of whether a value could be a time. */
export const HAS_CLOCK = /^[12]\d{9}(?:\.\d+|(?:\d{3}){0,3})$|\d:\d\d:\d\d/;

export interface WallTime {
  /** ISO 8601 with no zone. */
  localTime: string;
  /** As it was spelled; empty if it was not. */
  zone: string;
}

/** The first date and time in a text whose day cannot be taken for its month, or a count since 1970 in any unit. */
export function wallTimeIn(value: unknown): WallTime | undefined {
  const text = String(value).slice(0, 300);
  const count = /^([12]\d{9})(?:\.(\d+)|((?:\d{3}){0,3}))$/.exec(text);
  if (count) {
    const epoch = Number(count[1] + (count[2] ?? count[3] ?? '').padEnd(3, '0').slice(0, 3));
    return { localTime: new Date(epoch).toISOString().slice(0, -1), zone: 'Z' };
  }
  for (const form of FORMS) {
    const parts = form.exec(text)?.groups;
    if (!parts) continue;
    const { year, name = '', day, minute, second, fraction = '', half, zone = '' } = parts;
    const month = parts.month ?? MONTHS.indexOf(name) / 3 + 1;
    const hour = half ? (Number(parts.hour) % 12) + (half === 'PM' ? 12 : 0) : parts.hour;
    const two = (part: unknown): string => String(part).padStart(2, '0');
    const localTime = `${year}-${two(month)}-${two(day)}T${two(hour)}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}`;
    return new Date(`${localTime}Z`).getUTCDate() === Number(day) ? { localTime, zone } : undefined;
  }
  return undefined;
}

/** Milliseconds that are good only for comparing the times of one log; NaN if there is none. */
export function epochIn(value: unknown): number {
  if (typeof value === 'string' && value[10] === 'T' && value.endsWith('Z')) return Date.parse(value);
  const wall = value === undefined ? undefined : wallTimeIn(value);
  return wall ? Date.parse(`${wall.localTime}Z`) : Number.NaN;
}
