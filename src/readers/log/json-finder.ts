import { isObject } from '../../record/checks/schema.js';
import { NESTED_TOO_DEEPLY } from '../records.js';
import { endOfJson, endOfString, mayBeTooDeep, parseJson, TOO_DEEP } from './json-text.js';

/** Every record of ours, and of Liberty's, holds this. Most lines without it need not be decoded. */
export const HINT = Buffer.from('ffdc');
/** A record that was respelled: as YAML, in XML, by `util.inspect`, or as a Python, Ruby or Go value. */
export const RESPELLED = /(?:^\s*|[{[,]\s*(?:'|&quot;|")?)ffdc(?:(?:'|&quot;)?\s*:|"\s*=>)\s*1(?:\.0)?(?:$|,| kind:)/;
/** Text with a record of ours or of Liberty's in it, quoted any number of times. */
export const RECORD = /"ffdc\\*"\s*:\s*\d|"liberty_ffdc\\*"/;
export const NOT_JSON = 'damaged record (not valid JSON, or cut short)';

const RECORD_START = /\{\s*"ffdc"\s*:/g;

/** How many places in one line are tried in vain before the rest of it is given up. */
const MAX_MISSES = 24;

/**
 * Finds the JSON objects in a text: behind prefixes and among other output. Returns what is wrong with the rest, if
 * that was meant to be a record.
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
  let fault: string | undefined;
  let covered = 0;
  let misses = 0;
  for (let start = text.indexOf('{'); start >= 0; ) {
    const end = endOfJson(text, start);
    const json = end > 0 ? parseJson(text.slice(start, end)) : undefined;
    if (isObject(json)) {
      if (RECORD.test(text.slice(covered, start))) fault ??= NOT_JSON;
      onObject(json, text.slice(start, end));
      covered = end;
      start = text.indexOf('{', end);
      continue;
    }
    if (end === TOO_DEEP && RECORD.test(text)) fault ??= `record ${NESTED_TOO_DEEPLY}`;
    if (++misses > MAX_MISSES) break;
    // Past a broken record only another record's start is worth trying; past a prefix, any brace is.
    RECORD_START.lastIndex = start + 1;
    start =
      RECORD_START.exec(text)?.index ??
      (RECORD.test(text.slice(start, start + 20)) ? -1 : text.indexOf('{', start + 1));
  }
  return fault ?? (RECORD.test(text.slice(covered)) ? NOT_JSON : undefined);
}

/** The contents of the quoted values that match, in a line such as logfmt's `level=error msg="…"`. */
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
