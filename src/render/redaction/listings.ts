import type { SecretSpan } from './findings.js';
import type { SecretNames } from './names.js';

/** Matches a label of a few words and its separator, which may be `:`, `=`, or both. */
const LABEL = /^[ \t>]{0,200}([A-Za-z][\w .()[\]/-]{0,100}?)[ \t]{0,200}(?:(?::[ \t]{0,8}=|:(?!\S)|=)[ \t]{0,200}|$)/;
const NAME_LABEL = /^(?:key|name|type|property)$/i;
const VALUE_LABEL = /^(?:val|value|content)$/i;

/** Not secrets: an empty or already masked value, a Java object's `Class@hash`, or an opening bracket. */
const NO_SECRET = /^(?:null|true|false|\*+|<sensitive .*|(?:class )?[\w.$]+\.[\w$]+@[\da-f]{1,8}|[[{]|\[\]|\{\})?$/;

/**
 * Finds the secrets in a listing with one value per line, as IBM's diagnostic modules write them. A value runs to the
 * end of its line, or is on the next line if nothing follows its label.
 */
export function findInListing(text: string, names: SecretNames, spans: SecretSpan[]): void {
  let nameFromLastLine: string | undefined;
  let pairName = '';
  for (const { 0: line, index } of text.matchAll(/^.+$/gm)) {
    const [lead = '', label = ''] = LABEL.exec(line) ?? [];
    const isLabelled = /[:=]/.test(lead);
    const from = isLabelled ? lead.length : line.length - line.trimStart().length;
    const printed = line.slice(from).trimEnd();
    const quotes = /^".*"$/.test(printed) ? 1 : 0;
    const value = printed.slice(quotes, printed.length - quotes);
    const name = isLabelled ? (VALUE_LABEL.test(label) ? pairName : subjectOf(label)) : nameFromLastLine;
    const isSecret = name !== undefined && !NO_SECRET.test(value) && names.hides(name, value);
    if (isSecret) spans.push([index + from + quotes, index + from + quotes + value.length, 'name']);
    if (NAME_LABEL.test(label)) pairName = value;
    nameFromLastLine = isLabelled
      ? printed === ''
        ? name
        : undefined
      : !isSecret && /^\w+$/.test(label)
        ? label
        : undefined;
  }
}

/** Drops a label's qualifier: "Password for the ledger host" and "Password (encoded)" both give "Password". */
function subjectOf(label: string): string {
  return label.replace(/ (?:for |of |used|\().*/, '');
}
