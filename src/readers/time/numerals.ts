/** The year before each era of Japan's calendar began, by its letter and by its name. */
const ERAS: Record<string, number> = { H: 1988, 平成: 1988, R: 2018, 令和: 2018 };

const BUDDHIST_YEAR_OFFSET = 543;

/** Converts digits and spaces to ASCII, and drops direction marks. No locale's dates use full-width digits. */
export function normalised(text: string): string {
  if (!/[\x80-\uffff]/.test(text)) return text;
  return text
    .replace(/[\u200e\u200f\u061c]/g, '')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/(?![0-9０-９])\p{Nd}/gu, plainDigit);
}

/** `R6.03.05` becomes `2024.03.05`. */
export function withoutEra(date: string): string {
  return date.replace(/(?<![A-Za-z])(H|R|平成|令和)(\d\d?)(?=[./年]\d)/, (_, era: string, year: string) =>
    String((ERAS[era] as number) + Number(year)),
  );
}

/** Thai servers count years from 543 BC. Two digits that would lie far in the future are such a year. */
export function fullYear(text: string): number {
  const year = Number(text);
  if (text.length === 4) return year > 2400 ? year - BUDDHIST_YEAR_OFFSET : year;
  if (text.length !== 2) return Number.NaN;
  return year + (year > 40 && 2000 + year > new Date().getFullYear() + 1 ? 2500 - BUDDHIST_YEAR_OFFSET : 2000);
}

/** Unicode keeps each script's digits together, from zero to nine. */
function plainDigit(digit: string): string {
  const code = digit.codePointAt(0) as number;
  let first = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
}
