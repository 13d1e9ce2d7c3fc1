import { isObject } from '../../record/checks/schema.js';
import { MAX_RECORD_NESTING } from '../../record/format.js';
import { HAS_CLOCK } from '../time/log-times.js';

/**
 * Converts OpenTelemetry's typed values, and arrays of key-value pairs, back to plain values and objects. Records are
 * left as they are. The argument is changed in place.
 */
export function plainJson(json: unknown, depth = 0): unknown {
  if (typeof json !== 'object' || json === null || depth > MAX_RECORD_NESTING) return json;
  if (Array.isArray(json)) {
    if (json.length === 0 || !json.every(isPair)) return json.map((item) => plainJson(item, depth + 1));
    const pairs = json.map(({ key, field, value }): [unknown, unknown] => [key ?? field, pairValue(value, depth)]);
    const object = Object.fromEntries(pairs);
    return Object.keys(object).length === pairs.length ? object : json;
  }
  const object = json as Record<string, unknown>;
  if (typeof object.ffdc === 'number') return object;
  const names = Object.keys(object);
  const [only = ''] = names;
  if (names.length === 1 && /^(?:string|bool|int|double|array|kvlist)Value$/.test(only))
    return unwrapTypedValue(only, object[only], depth);
  for (const name of names) if (typeof object[name] === 'object') object[name] = plainJson(object[name], depth + 1);
  return object;
}

/** Makes a log entry of a table's row. The first cell that looks like a time is named `time`, unless a column is. */
export function rowAsEntry(cells: readonly unknown[], names: readonly string[] = []): Record<string, unknown> {
  const time = names.includes('time')
    ? -1
    : cells.findIndex((cell) => String(cell).length < 40 && HAS_CLOCK.test(String(cell)));
  return Object.fromEntries(cells.map((cell, at) => [at === time ? 'time' : names[at] || `column ${at + 1}`, cell]));
}

function isPair(item: unknown): boolean {
  return isObject(item) && typeof (item.key ?? item.field) === 'string' && Object.keys(item).length <= 2;
}

/** OpenTelemetry writes null as an empty object. */
function pairValue(value: unknown, depth: number): unknown {
  return isObject(value) && Object.keys(value).length === 0 ? null : plainJson(value ?? null, depth + 1);
}

function unwrapTypedValue(type: string, content: unknown, depth: number): unknown {
  if (type === 'intValue') return Number(content);
  if (!isObject(content)) return content;
  const values = Array.isArray(content.values) ? content.values : [];
  if (type === 'arrayValue') return values.map((value) => pairValue(value, depth));
  return values.length === 0 ? {} : plainJson(values, depth + 1);
}
