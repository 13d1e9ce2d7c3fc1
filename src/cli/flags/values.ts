import { UsageError } from '../failure.js';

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

export function parseNames(flag: string, text: string): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.every((name) => /^[_$#]*\p{L}[\p{L}\p{M}\p{N}_$.-]*$/u.test(name))) return names;
  throw wrongValue(flag, 'names of fields with commas between, such as email,address', text);
}

export function wrongValue(flag: string, expected: string, text: string): UsageError {
  return new UsageError(`${flag} takes ${expected}, but got "${text}".`);
}
