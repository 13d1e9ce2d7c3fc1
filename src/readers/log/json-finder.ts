import { isObject } from '../../record/checks/schema.js';
import { NESTED_TOO_DEEPLY } from '../records.js';
import { endOfJson, endOfString, mayBeTooDeep, parseJson, TOO_DEEP } from './json-text.js';

/** Every ffdc or Liberty record contains these bytes. Most lines without them need not be decoded. */
export const FFDC_BYTES = Buffer.from('ffdc');
/** A record in another notation: YAML, XML, the output of `util.inspect`, or a Python, Ruby or Go value. */
export const NON_JSON_RECORD =
  /(?:^\s*|[{[,]\s*(?:'|&quot;|")?)ffdc(?:(?:'|&quot;)?\s*:|"\s*=>)\s*1(?:\.0)?(?:$|,| kind:)/;
/** Matches text that contains an ffdc or Liberty record, even inside nested JSON strings. */
export const RECORD = /"ffdc\\*"\s*:\s*\d|"liberty_ffdc\\*"/;
export const NOT_JSON = 'damaged record (not valid JSON, or cut short)';

const RECORD_START = /\{\s*"ffdc"\s*:/g;

/** After this many `{` in one line that start no valid JSON, the rest of the line is skipped. */
const MAX_MISSES = 24;

/**
 * Finds the JSON objects in a text, after prefixes and among other output. Returns an error message if the remaining
 * text looks like a damaged record.
 */
export function findJson(
  text: string,
  onObject: (json: Record<string, unknown>, text: string) => void,
): string | undefined {
  // Nearly always the text is one object, with too few brackets to nest too deeply.
  const whole = text[0] === '{' && !mayBeTooDeep(text) ? parseJson(text) : undefined;
  if (isObject(whole)) {
    onObject(whole, text);
    return undefined;
  }
  let error: string | undefined;
  let covered = 0;
  let misses = 0;
  for (let start = text.indexOf('{'); start >= 0; ) {
    const end = endOfJson(text, start);
    const json = end > 0 ? parseJson(text.slice(start, end)) : undefined;
    if (isObject(json)) {
      if (RECORD.test(text.slice(covered, start))) error ??= NOT_JSON;
      onObject(json, text.slice(start, end));
      covered = end;
      start = text.indexOf('{', end);
      continue;
    }
    if (end === TOO_DEEP && RECORD.test(text)) error ??= `record ${NESTED_TOO_DEEPLY}`;
    if (++misses > MAX_MISSES) break;
    // After a damaged record, try only the start of another record. After a prefix, try any brace.
    RECORD_START.lastIndex = start + 1;
    start =
      RECORD_START.exec(text)?.index ??
      (RECORD.test(text.slice(start, start + 20)) ? -1 : text.indexOf('{', start + 1));
  }
  return error ?? (RECORD.test(text.slice(covered)) ? NOT_JSON : undefined);
}

/** The contents of the quoted values that match `wanted`, in a line such as logfmt's `level=error msg="…"`. */
export function quotedIn(text: string, wanted: RegExp): string[] {
  const values: string[] = [];
  for (let open = text.indexOf('"'); open >= 0; ) {
    const close = endOfString(text, open);
    if (close < 0) break;
    const value = close - open > 20 ? parseJson(text.slice(open, close + 1)) : undefined;
    if (typeof value === 'string' && wanted.test(value)) values.push(value);
    open = text.indexOf('"', close + 1);
  }
  return values;
}
