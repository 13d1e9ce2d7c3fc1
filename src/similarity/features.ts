import { type FingerprintFrame, isBlank } from './fingerprint.js';

/** A frame's parts, without the text that compilers, bundlers and proxies generate. Either may be `''`. */
export interface FrameName {
  /** The function or method. */
  method: string;
  /** The class, or else the file. */
  owner: string;
}

export function nameOf({ function: text = '', file = '', package: installed }: FingerprintFrame): FrameName {
  const name = text
    .replace(/^new (.*)/, '$1.constructor')
    .replace(/ \[as .*/, '')
    .replace(/\$\$[^.]*(?:\.[0-9a-f]{8,})?|_\$\$_\w+|\$Proxy\w*/g, '')
    .replace(/lambda\$(\w+?)\$\d+/, '$1')
    .replace(/\$\d+/g, '');
  const parts = name
    .split('.')
    .filter((part) => !/^(?:Object|Module|Function|exports|module|<anonymous>|<computed>|)$/.test(part));
  const method = name.endsWith('>') && !name.endsWith('init>') ? '' : (parts.pop() ?? '');
  // A bundler numbers names that clash, and puts a hash in a file's name.
  const stem = file.replace(/\.\w+$/, '').replace(/[.-](?=\w*\d)\w{6,}$/, '');
  const owner = file.endsWith('.java') || stem === '' ? parts.join('.') : stem;
  return { method: method.replace(/^_+|(?<=[a-z])\d$/g, ''), owner: installed ?? owner };
}

export function labelOf(frame: FingerprintFrame): string {
  return frame.function?.replace(/ \[as .*/, '').replace(/^(?:[a-z]\w*\.){2,}/, '') ?? frame.file ?? '';
}

/** An exception's name without the underscore or digit that a bundler adds to a class whose name clashes. */
export function typeOf(exception: string): string {
  return exception.replace(/^_+|(?<=[a-z])\$?\d(?=\[|$)/g, '');
}

/** Messages of the JavaScript and Java runtimes. Any code can cause one, and the names in them are code, not data. */
const GENERIC = new RegExp(
  [
    '^Cannot (?:read|set|destructure|access|convert|invoke) |is not (?:a function|defined|iterable|a constructor)',
    '^Maximum call stack|^/ by zero$|^No value present$|^Index:? -?\\d+(?:, Size:| out of bounds)',
  ].join('|'),
);

export function isGeneric(message: string): boolean {
  return isBlank(message) || GENERIC.test(message);
}

/** Exceptions for a failure outside the program. The address, host or file in the message identifies the problem. */
const EXTERNAL_FAILURE =
  /\[E[A-Z_]+\]$|(?:UnknownHost|FileNotFound|NoSuchFile|ClassNotFound|NoClassDefFound)(?:Exception|Error)$/;

/** Finds Node.js's message for an unreachable address. Clients repeat it, with or without the error's code. */
export function unreachableIn(text: string): string | undefined {
  return /\b(?:connect|getaddrinfo) E[A-Z_]+ [^\s,;()'"]*[\w/]/.exec(text)?.[0];
}

export type Resource = 'service' | 'file';

export function resourceOf(exception: string, message: string): Resource | undefined {
  if (unreachableIn(message) === message) return 'service';
  if (!EXTERNAL_FAILURE.test(exception)) return undefined;
  if (/^(?:connect|getaddrinfo) E/.test(message) || exception.includes('UnknownHost')) return 'service';
  return /[/\\]|\w\.\w/.test(message) ? 'file' : undefined;
}

/** The address, host or file name that ends the message of a failed service or file. */
export function targetOf(message: string): string {
  return (
    (unreachableIn(message) ?? message)
      .replace(/ \([^()]*\)$/, '')
      .split(/[\s/\\]/)
      .at(-1) ?? ''
  );
}

/** Text that varies between occurrences or installations: ids, times, addresses, folders and quoted source. */
const VARYING = [
  /\n.*(?:\d \||\^).*/g,
  /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d{4}-\d\d-\d\d[T ][\d:.]+Z?|@[0-9a-f]{5,}\b/gi,
  /[\w.+-]{1,64}@[\w-]{1,64}\.[\w.]+/g,
  /(?<![\w:/.])(?:[A-Za-z]:|\.{1,2})?(?:[/\\][^\s/\\'"]+)+[/\\](?=[^\s/\\'"\d][^\s/\\'"]*\.\w)/g,
  /(?<![\w:/.])(?:[A-Za-z]:)?(?:[/\\][^\s/\\'"]+){2,}[/\\](?=[^\s/\\'"]+[/\\][^\s/\\'"]+(?:[\s'"]|$))/g,
];

/** Numbers that name the problem: a port, a status, a database's code, or one of IBM's message ids. */
const SIGNIFICANT_NUMBER =
  /(?<=(?:[a-z]|\.\d{1,3}|::1)):\d{2,5}\b(?!:)|\b(?:status|code|HTTP)\W{0,2} \d{1,3}\b|\b[A-Z]{3,6}\d{3,5}[EWI]\b|\b(?:SQLCODE=-?|ORA-)\d+/;
const WORD = new RegExp(
  `(${SIGNIFICANT_NUMBER.source})|[\\p{L}\\p{N}_$]+(?:[.-]\\p{N}+|(?<=\\p{Lu})-\\p{Lu}+\\b)*`,
  'gu',
);

/** A message's words, with each that holds a number, or looks like an article code, replaced by `#`. */
export function wordsOf(message: string): string[] {
  const stable = VARYING.reduce((text, pattern) => text.replace(pattern, ' '), message);
  return Array.from(stable.matchAll(WORD), ([word, significant]) => (significant || !/[\d-]/.test(word) ? word : '#'));
}

/** Like `wordsOf`, but text in double quotes becomes `#` too, as it is nearly always data. */
export function templateOf(message: string): string[] {
  return wordsOf(message.replace(/"[^"\n]*"/g, '0'));
}

/** The first ephemeral port on Linux. Other systems start higher. */
const FIRST_EPHEMERAL_PORT = 32_768;

/** Replaces an ephemeral port with `#`, because it changes with each restart. */
export function withoutEphemeral(address: string): string {
  return address.replace(/:(\d+)$/, (port, number) => (Number(number) >= FIRST_EPHEMERAL_PORT ? ':#' : port));
}

export function codeWordsOf(code: string): string[] {
  return (code.match(/[\p{L}\p{N}_$]+/gu) ?? []).filter(
    (word) => !/^(?:const|let|var|return|await|this|new|throw|if)$/.test(word),
  );
}

/** The share of words that two sorted lists have in common, from 0 to 1. */
export function overlap(a: readonly string[], b: readonly string[]): number {
  if (a.length + b.length === 0) return 1;
  let [shared, at] = [0, 0];
  for (const word of a) {
    while (at < b.length && (b[at] as string) < word) at++;
    if (b[at] !== word) continue;
    shared++;
    at++;
  }
  return (2 * shared) / (a.length + b.length);
}
