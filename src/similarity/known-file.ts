import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { anyString, is, isObject, listOf, optional, shape } from '../record/checks/schema.js';
import type { Fingerprint } from './fingerprint.js';

export const DEFAULT_KNOWN_FILE = 'ffdc-known.json';

export interface KnownProblem {
  /** The id and text of the key that it was added from. Further problems of one key have `-2`, `-3` after the id. */
  readonly id: string;
  readonly key: string;
  readonly note: string;
  readonly url?: string;
  /** When the problem was added. */
  readonly added: string;
  /** When the problem was marked as fixed. */
  readonly fixed?: string;
  /** The application version that has the fix. */
  readonly fixedIn?: string;
  /** Set on a match that occurred after the fix. */
  readonly regressed?: true;
}

export interface KnownRecord extends Omit<KnownProblem, 'regressed'> {
  /** With `fixedIn`: the versions that had the problem by then. They tell old from new where versions have no order. */
  readonly seenIn?: readonly string[];
  readonly fingerprintVersion?: number;
  readonly fingerprint: Fingerprint;
}

export interface KnownFile {
  ffdc: 1;
  kind: 'known-problems';
  problems: KnownRecord[];
}

const text = optional(anyString);
const checkFile = shape({
  kind: is((kind) => kind === 'known-problems'),
  problems: listOf(
    shape({
      id: anyString,
      key: anyString,
      note: anyString,
      url: text,
      added: anyString,
      fixed: optional(is((time) => typeof time === 'string' && !Number.isNaN(Date.parse(time)))),
      fixedIn: text,
      seenIn: optional(listOf(anyString)),
      fingerprint: shape({
        exception: anyString,
        message: anyString,
        code: text,
        frames: listOf(shape({ function: text, file: text, package: text })),
      }),
    }),
  ),
});

/** Reads a file of known problems; undefined if there is none. Throws an Error that says what is wrong with it. */
export function readKnownFile(path: string): KnownFile | undefined {
  let json: unknown;
  try {
    const content = decoded(readFileSync(path));
    if (content.trim() === '') return { ffdc: 1, kind: 'known-problems', problems: [] };
    // Strings are normalised to NFC after parsing, so that letters written as escapes are normalised too.
    json = JSON.parse(content, (_, value) => (typeof value === 'string' ? value.normalize() : value));
  } catch (failure) {
    if ((failure as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    if (failure instanceof SyntaxError)
      throw new Error(
        `${path} is not valid JSON. Mend it, as after a merge conflict, or restore it from version control.`,
      );
    throw new Error(`Cannot read the known problems in ${path}: ${(failure as Error).message}.`);
  }
  if (isObject(json) && typeof json.ffdc === 'number' && json.ffdc > 1) {
    throw new Error(`${path} was written by a later version of ffdc. Upgrade ffdc to read it.`);
  }
  const fault = checkFile(json, 0);
  if (fault === undefined) return json as KnownFile;
  throw new Error(
    `${path} is not a file of known problems: ${fault.slice(1) || 'its content'} is missing or wrong. Mend it, or name another file.`,
  );
}

/** The fields of a record that users see. */
export function problemOf({ id, key, note, url, added, fixed, fixedIn }: KnownRecord): KnownProblem {
  return { id, key, note, ...(url && { url }), added, ...(fixed && { fixed }), ...(fixedIn && { fixedIn }) };
}

/** People edit this file, and an editor may save it in another encoding. */
function decoded(bytes: Buffer): string {
  const utf16 = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : undefined;
  const decoder = new TextDecoder(utf16 ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252'));
  // Without `stream`, the `TextDecoder` of some Node.js releases decodes Windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true });
}
