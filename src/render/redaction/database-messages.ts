import { joinedItems, type Range, type SecretFindings } from './findings.js';
import { looksRandom, type SecretNames } from './names.js';

/** PostgreSQL prints a failing row without column names. Values may hold any character, so the last bracket ends it. */
const ROW = /[Ff]ailing row contains \((?![^()]{1,300}\) = \()|\bCOPY [^\s,]{1,128}, line \d+: "/g;
const KEY = /(?:[Kk]ey |contains |key value |llave |chave |chiave |[»«] ?)\(((?:[^=\n](?!ey \()){1,300}?)\) ?= ?\(/g;
const KEY_END =
  /\)(?= (?:already exists|is not present|is still ref|is duplicated|conflicts with|violates unique)|\.?(?:\n +at |$))|$/g;
const STACK = /\n +at |$/g;

/** Messages that name a value by its `column`, or by the `index` that refused it. */
const NAMED = [
  // MySQL and MariaDB
  /Duplicate entry '(?<value>(?:(?!Duplicate entry ).){0,512}?)' for key '(?<index>[^']{1,200})'/dgs,
  / value: '(?<value>(?:(?! value: ').){0,512}?)' for column (?:`[^`]{1,64}`\.){0,2}['`](?<column>[^'`]{1,200})/dgs,
  // SQL Server
  /(?:constraint|unique index) ['"](?<index>[^'"]{1,200})['"]\.(?: Cannot insert duplicate key in object '[^']{1,300}'\.)? The duplicate key value is \((?<value>.*?)(?:\)\.(?![^\s"'\\])|$)/dgs,
  /column '(?<column>[^']{1,200})'\. Truncated value: '(?<value>.*?)(?:'\.(?![^\s"'\\])|$)/dgs,
  // MongoDB, whose older servers name no field, and Mongoose
  /index: (?<index>\S{1,300}) +dup key: \{ : (?<value>.*?)(?: \}|$)/dgs,
  /(?:dup key: \{|,) (?<column>[\w.]{1,200}): (?<value>(?:BinData|ObjectId|UUID)\([^()]{0,4096}\))/dg,
  /failed for value "(?<value>(?:(?!failed for value ).){0,512}?)" (?:\(type \w{1,32}\) )?at path "(?<column>[^"]{1,200})"/dgs,
  // Elasticsearch
  /parse field \[(?<column>[^\]]{1,200})\] [^\n]{0,300}?field's value: '(?<value>[^'\n]*)/dg,
  // Yup
  /(?<![\w.])(?<column>[\w.]{1,200}) must be a `\w{1,16}` type, but the final value was: `(?:[\w ]{1,12}` \(cast from the value `)?"?(?<value>[^`\n]*?)"?`/dg,
];

/** An index name that the server or an ORM generated, which does not name the columns. */
const GENERATED_INDEX = /^(?:IDX|UQ|PK|REL)_.*[\dA-Fa-f]{8}$|^SYS_|^PRIMARY$/;

/** PostgreSQL can be configured to repeat the bound values in its errors, without their columns' names. */
const PARAMETER =
  /(?<=(?:portal (?:"\w{1,64}" )?parameter|with parameters:|(?:'|NULL),) \$\d{1,5} = ')(?!\.\.\.')(?:[^']|'')+/g;

/** Finds the values of secret columns in a database server's error message. */
export function findInDatabaseMessages(text: string, names: SecretNames, findings: SecretFindings): void {
  findRows(text, findings);
  findKeys(text, names, findings);
  for (const { 0: value, index } of text.includes('portal ') ? text.matchAll(PARAMETER) : [])
    findings.spans.push([index, index + value.length, 'shape', 'none']);
  if (!/ entry '| value|dup key/.test(text)) return;
  for (const pattern of NAMED) {
    for (const { groups = {}, indices } of text.matchAll(pattern)) {
      const { value = '', column, index = '' } = groups;
      const range = indices?.groups?.value as Range;
      const isSecret = column ? names.hides(column, value) : isSecretIndex(index, value, names);
      if (!isSecret) continue;
      findings.spans.push([...range, 'name', 'value']);
      findings.handled.add(range[0]);
    }
  }
}

function findRows(text: string, { spans }: SecretFindings): void {
  ROW.lastIndex = 0;
  for (let match = ROW.exec(text); match; match = ROW.exec(text)) {
    const start = ROW.lastIndex;
    const row = text.slice(start, next(STACK, text, start));
    const length = row.lastIndexOf(match[0].endsWith('(') ? ').' : '"');
    ROW.lastIndex = start + (length < 0 ? row.length : length);
    spans.push([start, ROW.lastIndex, 'shape', 'none']);
    ROW.lastIndex = start + row.length;
  }
}

/** Finds secret values in PostgreSQL's `Key (shop, token)=(7, abc) already exists.` */
function findKeys(text: string, names: SecretNames, { spans }: SecretFindings): void {
  KEY.lastIndex = 0;
  for (let match = KEY.exec(text); match; match = KEY.exec(text)) {
    const start = KEY.lastIndex;
    const columns = (match[1] as string).split(/, (?![^(]*\))/);
    const stop = next(KEY_END, text, start);
    // In a translated message the words after the values are unknown, so the last bracket ends them.
    const isTranslated = stop === text.length && !/ey |contains /.test(match[0]) && text.lastIndexOf(')') >= start;
    const itemAt = joinedItems(text, [start, isTranslated ? text.lastIndexOf(')') : stop], ', ', columns.length);
    columns.forEach((column, at) => {
      const range = itemAt(at);
      const value = text.slice(...range);
      const isSecret = value !== 'null' && column.split(/[^\w$]+/).some((word) => names.hides(word, value));
      if (isSecret) spans.push([...range, 'name', 'value']);
    });
    KEY.lastIndex = stop;
  }
}

/** Checks an index's column: `reset_token` in `users.users_reset_token_unique`, `email` in `db.t.$email_1`. */
function isSecretIndex(index: string, value: string, names: SecretNames): boolean {
  const [own = '', table = ''] = index.split(/\.\$?/).reverse();
  if (GENERATED_INDEX.test(own)) return looksRandom(value) || (own === 'PRIMARY' && names.hides(table, value));
  const columns = table && own.startsWith(`${table}_`) ? own.slice(table.length) : own;
  const bare = columns.replace(/_(?:unique|uniq|uq|uk|idx|index|-?1)$/i, '');
  return names.hides(bare, value) || names.hides(bare.replace(/_key$/, ''), value);
}

function next(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}
