import type { Span } from './findings.js';
import type { SecretNames } from './names.js';

/** A label of a few words and what joins it to its value, which may be both `:` and ` = `. */
const LABEL = /^[ \t>]{0,200}([A-Za-z][\w .()[\]/-]{0,100}?)[ \t]{0,200}(?:(?::[ \t]{0,8}=|:(?!\S)|=)[ \t]{0,200}|$)/;
const NAMES_NEXT = /^(?:key|name|type|property)$/i;
const IS_NAMED = /^(?:val|value|content)$/i;

/** Nothing, what the server has masked, an object's identity, or the heading of its fields. */
const NO_SECRET = /^(?:null|true|false|\*+|<sensitive .*|(?:class )?[\w.$]+\.[\w$]+@[\da-f]{1,8}|[[{]|\[\]|\{\})?$/;

/**
 * Finds the secrets in a listing that has a value to a line, as IBM's diagnostic modules write them. A value runs to
 * the end of its line, and stands on the next if its label has none.
 */
export function findInListing(text: string, names: SecretNames, spans: Span[]): void {
  let waiting: string | undefined;
  let pairName = '';
  for (const { 0: line, index } of text.matchAll(/^.+$/gm)) {
    const [lead = '', label = ''] = LABEL.exec(line) ?? [];
    const isLabelled = /[:=]/.test(lead);
    const from = isLabelled ? lead.length : line.length - line.trimStart().length;
    const printed = line.slice(from).trimEnd();
    const quotes = /^".*"$/.test(printed) ? 1 : 0;
    const value = printed.slice(quotes, printed.length - quotes);
    const name = isLabelled ? (IS_NAMED.test(label) ? pairName : subjectOf(label)) : waiting;
    const isSecret = name !== undefined && !NO_SECRET.test(value) && names.hides(name, value);
    if (isSecret) spans.push([index + from + quotes, index + from + quotes + value.length, 'name']);
    if (NAMES_NEXT.test(label)) pairName = value;
    waiting = isLabelled ? (printed === '' ? name : undefined) : !isSecret && /^\w+$/.test(label) ? label : undefined;
  }
}

/** "Password for the ledger host" and "Password (encoded)" are passwords. */
function subjectOf(label: string): string {
  return label.replace(/ (?:for |of |used|\().*/, '');
}
