import type { SecretSpan } from './findings.js';
import type { SecretNames } from './names.js';
import { valueAfter } from './value-extent.js';

/** Matches a name and its separator: `a=`, `"a": `, `\"a\":`, `a[0]=`, `'a' => `, `a%3D`, `--a `, `<a>`. */
const ASSIGNMENT =
  /(?<![\w.-])([\w.-]+)(?![\w.-])(?:(?:\]|%5[Dd])?(?:(?:\[|%5[Bb])\w{0,16}(?:\]|%5[Dd])){0,2}(\\{0,7}["'`]|%22|&quot;)?([ \t]{0,8})(=>|={1,3}|:|%3[ADad])|(?<=(?:^|\s)--?[a-zA-Z][\w-]{1,64})[ \t]|(?<=<[\w.:-]{1,64})(?: [^<>]{0,300}[^<>/])?>)/g;

/** Forms in which the name is itself a value, like `name="token" value="…"`. Each has the groups `name` and `value`. */
const NAMED_VALUES = [
  // A part of a multipart form, or a setting in XML.
  /\b(?:name|key)="(?<name>[\w.[\]-]{1,64})"(?:\r?\n\r?\n|\s{1,8}value=")(?<value>[^\r\n"]+)/dg,
  /"(?:name|key)":\s{0,8}"(?<name>[\w.-]{1,64})",\s{0,40}"value":\s{0,8}"(?<value>(?:[^"\\]|\\.)+)/dgi,
  /"value":\s{0,8}"(?<value>(?:[^"\\]|\\.){1,4096})",\s{0,40}"(?:name|key|path)":\s{0,8}"(?<name>[\w.-]{1,64})"/dgi,
  /\bname: ["']?(?<name>[\w.-]{1,64})["']?,?\s{1,40}value: ["']?(?<value>[^\s"']+)/dg,
  /\b(?<name>API key|[Pp]assword|[Tt]oken) (?:provided|given|used): (?<value>[^\s,\d]{0,64}\d[^\s,]*)/dg,
  // Mongoose's validation messages.
  /Path `(?<name>[\w.]{1,64})` (?:is invalid )?\(`?(?<value>[^`)\n]{1,4096})/dg,
  // Raw headers. Only header-like names match, since prose lists names too: missing fields 'password', 'email'.
  /(?<=["'])(?<name>(?:\w{1,32}-){1,4}\w{1,32}|[Aa]uthorization|[Cc]ookie)["'],\s{0,40}["'](?<value>[^"'\r\n]+)/dg,
];

/** Matches every text in which `findAssignments` could find something. */
export const ASSIGNMENT_MARKERS = /[:=>`]|%3|["'],|(?:^|\s)-/;

/** Not secrets: a placeholder, a sentence, a remark of MySQL, Redis or Prisma, or a Java object's `Class@hash`. */
const NO_SECRET =
  /\s{0,8}(?:(?:[$?:]|@[Pp]?)\d{1,5}(?:::\w+)?[,;)]*(?![^\s"'`\\])|\$\{[\w.]{1,64}\}(?!\w)|(?<=: )(?:The|This|Your|No|Too|String|Value|Must|Expected|Could|Cannot|Unable|Failed)(?: [a-z]{2,20}){2}|(?<=using password: )(?:YES|NO)\b|(?<=AUTH (?:<user> )?<\w{1,16}>) |(?<=Argument `\w{1,64}`: )[A-Z][a-z]+ |(?:[a-z]\w{0,40}\.){2,12}[A-Z][\w$]{0,99}@[\da-f]{1,8}(?!\S))/y;

interface AssignmentOptions {
  /** In code, only a bare `name=value` counts, since `token = await fetchToken()` holds no secret. */
  code?: boolean;
  /** The offsets of values to skip. Absent for a failure's key, in which whatever follows a secret name is masked. */
  handled?: ReadonlySet<number>;
}

/** Finds the values of secret names in query strings, forms, JSON, YAML, headers, command lines and XML. */
export function findAssignments(
  text: string,
  names: SecretNames,
  spans: SecretSpan[],
  { code, handled }: AssignmentOptions = {},
): void {
  if (!ASSIGNMENT_MARKERS.test(text)) return;
  ASSIGNMENT.lastIndex = 0;
  for (let match = ASSIGNMENT.exec(text); match; match = ASSIGNMENT.exec(text)) {
    const { 0: all, 1: word = '', 2: quote, 3: gap, 4: separator, index } = match;
    const name = fullName(text, word, index, all);
    const secrecy = names.secrecyOf(name);
    // Resume after the name, so that an XML element's attributes are searched too.
    if (separator === undefined) ASSIGNMENT.lastIndex = index + word.length;
    if (secrecy === 'none' || (code && (separator !== '=' || gap !== ''))) continue;
    if (handled && isSkipped(text, word, index + all.length, handled)) continue;
    const assignment = { name, index, end: index + all.length, isQuoted: quote !== undefined, gap, separator, secrecy };
    const [start, end] = valueAfter(text, assignment) ?? [0, 0];
    if (end <= start) continue;
    ASSIGNMENT.lastIndex = end;
    const value = text.slice(start, end);
    if (names.hides(name, /^\d{1,15}$/.test(value) ? Number(value) : value)) spans.push([start, end, 'name']);
  }
  if (code || !/["'`]|(?:value|provided|given|used):/.test(text)) return;
  for (const pattern of NAMED_VALUES) {
    for (const { groups, indices } of text.matchAll(pattern)) {
      const span = indices?.groups?.value;
      if (span && !handled?.has(span[0]) && names.hides(groups?.name ?? '', groups?.value))
        spans.push([span[0], span[1], 'name']);
    }
  }
}

function isSkipped(text: string, name: string, after: number, handled: ReadonlySet<number>): boolean {
  NO_SECRET.lastIndex = after;
  const start = after + text.slice(after, after + 16).search(/\S|$/);
  const placeholder = /^[:@$](\w+)(?![^\s,;)"'`])/.exec(text.slice(start, start + 80))?.[1];
  return handled.has(start) || placeholder === name || NO_SECRET.test(text);
}

/** Extends the matched word to the whole name, as in `API Key` or `user[password]`. */
function fullName(text: string, word: string, index: number, all: string): string {
  if (/^key$/i.test(word)) return (/\w+ $/.exec(text.slice(Math.max(0, index - 16), index))?.[0] ?? '') + word;
  const inner =
    all.length > word.length + 2
      ? /^(?:\]|%5[Dd])?(?:(?:\[|%5[Bb])\w*(?:\]|%5[Dd]))+/.exec(all.slice(word.length))?.[0]
      : undefined;
  return inner ? word + inner.replace(/%5[BbDd]/g, ' ') : word;
}
