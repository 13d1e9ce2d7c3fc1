import { fullYear, normalised } from '../time/numerals.js';

/** Liberty and WebSphere 7 to 9 share one summary format; WebSphere 6 has its own. */
export type Dialect = 'liberty' | 'websphere' | 'websphere6' | 'summary' | 'summary6';

export const DE_START = '------Start of DE processing------';

/** Tells a file's dialect by how it starts. Names tell nothing: `.log` and `.txt` are each used for both kinds. */
export function dialectOf(start: string): Dialect | undefined {
  const line = /[^\s\0][^\r\n]*/.exec(start.slice(0, 4096).replaceAll('\u00a0', ' '))?.[0] ?? '';
  if (line.startsWith(DE_START)) return /\]\s*,\s*key\s*=/.test(line) ? 'websphere6' : 'liberty';
  if (/^\[[^\]]{0,80}\]\s+FFDC Exception:/.test(line)) return 'websphere';
  if (!/^Index\s+Count\s+Time of/.test(line)) return undefined;
  return line.includes('Time of first Occurrence') ? 'summary' : 'summary6';
}

export function linesOf(text: string): string[] {
  return text.includes('\n') ? text.split(/\r?\r?\n/) : text.split('\r');
}

/** A recorded path is the writer's, on any system. Only its last part is used, and it is never opened. */
export function baseName(path: string): string {
  return normalised(path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)).replace(/\.gz$/, '');
}

const STAMP = /_(\d\d)\.(\d\d)\.(\d\d)_(\d\d)\.(\d\d)\.(\d\d)(?=[._])/;

/** The wall-clock time in a file's name, which has the locale's digits and calendar, but always the year first. */
export function stampOf(name: string): string | undefined {
  const [, year, month, day, hour, minute, second] = STAMP.exec(normalised(name)) ?? [];
  if (year === undefined) return undefined;
  const stamp = `${fullYear(year)}-${month}-${day}T${hour}:${minute}:${second}.000`;
  return Number.isNaN(Date.parse(`${stamp}Z`)) ? undefined : stamp;
}

const USUAL_NAME = /^(?:ffdc|exception_summary)_\d\d\.\d\d\.\d\d_|_exception\.log|_\d\d\.\d\d\.\d\d_[\d._]+\.txt$/;
const READ_AS_A_STREAM = /\.(?:zip|tar|tgz|tar\.gz|xz|zst|bz2|lz4|7z)$/i;

export function hasIbmName(name: string): boolean {
  return USUAL_NAME.test(normalised(name)) && !READ_AS_A_STREAM.test(name);
}
