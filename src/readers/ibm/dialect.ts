import { fullYear, normalised } from '../time/numerals.js';

/** Liberty and WebSphere 7 to 9 share one summary format; WebSphere 6 has its own. */
export type Dialect = 'liberty' | 'websphere' | 'websphere6' | 'summary' | 'summary6';

export const LIBERTY_START = '------Start of DE processing------';

/** Detects a file's dialect from its first line. Incidents and summaries both come as `.log` and as `.txt`. */
export function dialectOf(start: string): Dialect | undefined {
  const line = /[^\s\0][^\r\n]*/.exec(start.slice(0, 4096).replaceAll('\u00a0', ' '))?.[0] ?? '';
  if (line.startsWith(LIBERTY_START)) return /\]\s*,\s*key\s*=/.test(line) ? 'websphere6' : 'liberty';
  if (/^\[[^\]]{0,80}\]\s+FFDC Exception:/.test(line)) return 'websphere';
  if (!/^Index\s+Count\s+Time of/.test(line)) return undefined;
  return line.includes('Time of first Occurrence') ? 'summary' : 'summary6';
}

export function linesOf(text: string): string[] {
  return text.includes('\n') ? text.split(/\r?\r?\n/) : text.split('\r');
}

/** The file name in a path that the server recorded, on any operating system. The path is never opened. */
export function baseName(path: string): string {
  return normalised(path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)).replace(/\.gz$/, '');
}

const TIME_IN_NAME = /_(\d\d)\.(\d\d)\.(\d\d)_(\d\d)\.(\d\d)\.(\d\d)(?=[._])/;

/** The local time in a file's name. It uses the locale's digits and calendar, but always has the year first. */
export function timeInName(name: string): string | undefined {
  const [, year, month, day, hour, minute, second] = TIME_IN_NAME.exec(normalised(name)) ?? [];
  if (year === undefined) return undefined;
  const nameTime = `${fullYear(year)}-${month}-${day}T${hour}:${minute}:${second}.000`;
  return Number.isNaN(Date.parse(`${nameTime}Z`)) ? undefined : nameTime;
}

const USUAL_NAME = /^(?:ffdc|exception_summary)_\d\d\.\d\d\.\d\d_|_exception\.log|_\d\d\.\d\d\.\d\d_[\d._]+\.txt$/;
const READ_AS_A_STREAM = /\.(?:zip|tar|tgz|tar\.gz|xz|zst|bz2|lz4|7z)$/i;

export function hasIbmName(name: string): boolean {
  return USUAL_NAME.test(normalised(name)) && !READ_AS_A_STREAM.test(name);
}
