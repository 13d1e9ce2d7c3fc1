import type { FingerprintFrame } from './fingerprint.js';

/** A frame's parts, cleared of what compilers, bundlers and proxies make up. Either may be `''`. */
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

/** Errors that the engine raises. Their wording is fixed, and the names in it are code, not data. */
const ENGINE_ERROR = /^(?:TypeError|ReferenceError|RangeError)$|NullPointerException$|ClassCastException$/;

export function isEngineError(exception: string): boolean {
  return ENGINE_ERROR.test(exception);
}

/** A message's words, with what varies from one occurrence to the next replaced. Ports and status codes stay. */
export function wordsOf(message: string): string[] {
  return (
    message
      .replace(
        /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d{4}-\d\d-\d\d[T ][\d:.]+Z?|\b\d{1,3}(?:\.\d{1,3}){3}\b|@[0-9a-f]{5,}\b/gi,
        '#',
      )
      .replace(/[\w.+-]{1,64}@[\w-]{1,64}\.[\w.]+/g, '#')
      .replace(/(?<![\w:/.])(?:[A-Za-z]:|\.{1,2})?(?:[/\\][^\s/\\'"]+)+[/\\](?=[^\s/\\'"]+\.\w)/g, '')
      .match(/(?<=[\w#]):\d{2,5}\b|\b(?:status|code|HTTP|with)\W{0,2} \d{1,3}\b|[\p{L}\p{N}_$#]+/giu)
      ?.map((word) => (isKept(word) ? word : '#')) ?? []
  );
}

function isKept(word: string): boolean {
  if (/^:\d+$/.test(word)) return Number(word.slice(1)) < 32_768;
  return !/\d/.test(word) || word.includes(' ') || /^[A-Z]{3,6}\d{3,5}[A-Z]$/.test(word);
}

export function codeWordsOf(code: string): string[] {
  return (code.match(/[\p{L}\p{N}_$]+/gu) ?? []).filter(
    (word) => !/^(?:const|let|var|return|await|this|new|throw|if)$/.test(word),
  );
}

/** The share of words that two lists have in common, from 0 to 1. */
export function overlap(a: readonly string[], b: readonly string[]): number {
  if (a.length + b.length === 0) return 1;
  const left = new Map<string, number>();
  for (const word of a) left.set(word, (left.get(word) ?? 0) + 1);
  const shared = b.filter((word) => {
    const count = left.get(word) ?? 0;
    left.set(word, count - 1);
    return count > 0;
  });
  return (2 * shared.length) / (a.length + b.length);
}
