import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { aFunction, check, checkFields, expecting } from '../capture/config/validation.js';
import type { Forwarder, StoredIncident } from '../capture/extensions/registry.js';
import { signatureOf } from '../record/signature.js';
import { DEFAULT_KNOWN_FILE, type KnownProblem, readKnownFile } from '../similarity/known-file.js';
import { KnownProblems } from '../similarity/known-problems.js';

export type { KnownProblem };

export interface KnownOptions {
  /** The problem database. Default: `FFDC_KNOWN`, else `./ffdc-known.json`. It is read again when it changes. */
  file?: string;
  onMatch(problem: KnownProblem, incident: StoredIncident): unknown;
}

/**
 * A forwarder that compares each new incident with the known problems, as the CLI does.
 * @example ffdc.registerForwarder(knownProblemForwarder({ onMatch: (problem) => console.warn(problem.note) }));
 */
export function knownProblemForwarder(options: KnownOptions): Forwarder {
  checkFields(
    options,
    { file: expecting('a path', (value) => typeof value === 'string' && value !== ''), onMatch: aFunction },
    'option',
  );
  check(options.onMatch, aFunction, 'option "onMatch"');
  const path = resolve(options.file ?? (process.env.FFDC_KNOWN || DEFAULT_KNOWN_FILE));
  let loaded: { signature: string; problems: KnownProblems } | undefined;
  return {
    name: 'known problems',
    forward(incident) {
      const signature = signatureOf(statSync(path, { throwIfNoEntry: false }));
      if (loaded?.signature !== signature)
        loaded = { signature, problems: new KnownProblems(readKnownFile(path)?.problems ?? []) };
      const problem = loaded.problems.match(incident);
      return problem && options.onMatch(problem, incident);
    },
  };
}
