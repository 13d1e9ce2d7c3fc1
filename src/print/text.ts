import { unicodeEscape } from '../record/json.js';

type Paint = (text: string) => string;

/** Functions that colour text. The printers are given these, so that the library needs no colour package. */
export interface Style {
  bold: Paint;
  dim: Paint;
  red: Paint;
  green: Paint;
  yellow: Paint;
  cyan: Paint;
}

const same: Paint = (text) => text;
export const PLAIN: Style = { bold: same, dim: same, red: same, green: same, yellow: same, cyan: same };

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to escape
const CONTROL = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]/gu;
const NAMED: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Escapes control characters in text from a record, so that it stays on one line and cannot control a terminal. */
export function visible(text: string): string {
  return text.replace(CONTROL, (character) => NAMED[character] ?? unicodeEscape(character));
}

/** Like `visible`, but splits at line breaks. Callers indent the lines, so that none can be mistaken for ffdc's own. */
export function visibleLines(text: string): string[] {
  return text.split(/\r?\n/).map((line) => visible(line.replaceAll('\t', '    ')));
}

/** Writes a number as `12,345`, without loading Intl. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

export function byteSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${['KiB', 'MiB', 'GiB'][power - 1]}`;
}

export function indented(lines: readonly string[], indent: string): string[] {
  return lines.map((line) => (line ? indent + line : line));
}

/** Aligns labels and their values. */
export function labelled(rows: readonly [label: string, value: string | undefined][], style: Style): string[] {
  const present = rows.filter(([, value]) => value);
  const width = Math.max(0, ...present.map(([label]) => label.length));
  return present.map(([label, value]) => `${style.dim(label.padEnd(width))}  ${value}`);
}
