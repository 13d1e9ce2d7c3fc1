import { readFileSync } from 'node:fs';
import type { IncidentRecord } from '../record/incident.js';
import { anyString, is, isObject, listOf, optional, shape } from '../record/schema.js';
import { typeOf } from './features.js';
import { type Fingerprint, fingerprintOf } from './fingerprint.js';
import { likeness } from './likeness.js';
import { type Profile, profileOf } from './profile.js';
import { isSameProblem } from './same-problem.js';

export const DEFAULT_KNOWN_FILE = 'ffdc-known.json';

export interface KnownProblem {
  /** The id and text of the key that it was added from. Further problems of one key have `-2`, `-3` after the id. */
  readonly id: string;
  readonly key: string;
  readonly note: string;
  readonly url?: string;
  /** When it was added. */
  readonly added: string;
}

export interface KnownRecord extends KnownProblem {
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
      fingerprint: shape({
        exception: anyString,
        message: anyString,
        code: text,
        frames: listOf(shape({ function: text, file: text, package: text })),
      }),
    }),
  ),
});

/** Reads a problem database; undefined if there is no such file. Throws an Error that says what is wrong with it. */
export function readKnownFile(path: string): KnownFile | undefined {
  let json: unknown;
  try {
    const bytes = readFileSync(path);
    const content = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8').decode(
      bytes,
    );
    if (content.trim() === '') return { ffdc: 1, kind: 'known-problems', problems: [] };
    json = JSON.parse(content);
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

export class KnownProblems {
  readonly #known: { problem: KnownProblem; profile: Profile }[];

  constructor(records: readonly KnownRecord[]) {
    this.#known = records.map((record) => ({
      problem: withoutFingerprint(record),
      profile: profileOf(record.fingerprint),
    }));
  }

  get isEmpty(): boolean {
    return this.#known.length === 0;
  }

  /** A quick test on a summary's text, to spare loading incidents that cannot match. */
  mayMatch({ exception, rootCause = '' }: { exception: string; rootCause?: string }): boolean {
    return this.#known.some(({ profile: { fingerprint } }) =>
      `${typeOf(exception)} ${rootCause}`.includes(typeOf(fingerprint.exception)),
    );
  }

  /** For a key with no incident left to compare, only the key itself can be recognised. */
  addedFrom(id: string): KnownProblem | undefined {
    return this.#known.find(({ problem }) => problem.id === id)?.problem;
  }

  /** The known problem that the incident is. Of several, the one most like it. */
  match(incident: IncidentRecord): KnownProblem | undefined {
    if (this.#known.length === 0) return undefined;
    const profile = profileOf(fingerprintOf(incident));
    const isSame = (known: Profile, key: string): boolean =>
      isSameProblem(known, profile) ||
      (key === incident.key && JSON.stringify(known.fingerprint) === JSON.stringify(profile.fingerprint));
    return this.#known
      .filter(({ problem, profile: known }) => isSame(known, problem.key))
      .map(({ problem, profile: known }) => ({
        problem,
        score: likeness(known, profile).score + Number(problem.key === incident.key),
      }))
      .sort((a, b) => b.score - a.score)[0]?.problem;
  }
}

export function withoutFingerprint({ id, key, note, url, added }: KnownRecord): KnownProblem {
  return { id, key, note, ...(url === undefined ? {} : { url }), added };
}
