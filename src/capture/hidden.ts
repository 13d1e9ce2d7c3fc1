import type { Incident } from '../record/incident.js';
import { detached } from '../record/text.js';
import { isDistinctive } from '../render/redaction/copies.js';
import { rewriteIncident } from '../render/redaction/incident-fields.js';
import { withoutCopies } from '../render/redaction/masker.js';
import { leavesOf, type Rewrite } from '../render/redaction/rewrite.js';
import { isReadable, ownProperty } from '../render/reflect.js';

/** What the application itself keeps from its logs, beyond what is secret by its name or shape. */
export interface Hidden {
  /** Texts that are masked wherever they appear. */
  values: string[];
  /**
   * Censored fields, each by the last names of its path, where `*` is any name. Their values are masked elsewhere too.
   */
  paths: (readonly string[])[];
  /** Fields that the logger left out. They are masked, but their values elsewhere are not. */
  omitted: (readonly string[])[];
}

/** A context element with this key holds a `Hidden`. It is applied to the incident, and not shown. */
export const HIDDEN: unique symbol = Symbol.for('ffdc.hidden');

/** A shorter value would match by chance all over an incident. */
const MIN_LENGTH = 3;
/** The field under which loggers print the value of a variable with each of these names. */
const LOGGED_AS: Record<string, string> = { error: 'err', e: 'err', request: 'req', raw: 'req', response: 'res' };

/** Of a longer value only the start is masked, which is all that an incident shows of it by default. */
const MAX_KEPT_LENGTH = 65_536;

/** What a context element hides, if that is its purpose. */
export function hiddenIn(element: unknown): Hidden | undefined {
  return isReadable(element) ? (ownProperty(element, HIDDEN) as Hidden | undefined) : undefined;
}

/** A copy that keeps none of the application's strings alive, or nothing if nothing is hidden. Adds to the copier's bytes. */
export function copyHidden({ values, paths, omitted }: Hidden, copier: { bytes: number }): Hidden | undefined {
  if (values.length + paths.length + omitted.length === 0) return undefined;
  const copies = [...new Set(values)].map((value) => detached(value.slice(0, MAX_KEPT_LENGTH)));
  copier.bytes += 64 * (paths.length + omitted.length);
  for (const { length } of copies) copier.bytes += 32 + 2 * length;
  return { values: copies, paths, omitted };
}

/** Masks in a rendered incident what is hidden. Returns whether there was anything to look for. */
export function maskHidden(incident: Incident, all: readonly Hidden[]): boolean {
  const values = new Set(all.flatMap((one) => one.values));
  const [paths, omitted] = [all.flatMap((one) => one.paths), all.flatMap((one) => one.omitted)];
  const below = (holder: readonly string[]): Rewrite => ({
    text: unchanged,
    within: (name) => below([...holder, name]),
    hides(name, value) {
      const isHere = (path: readonly string[]): boolean => endsIn([...holder, name], path);
      if (!paths.some(isHere)) return omitted.some(isHere);
      for (const leaf of typeof value === 'string' ? [value] : leavesOf(value).filter(isDistinctive)) values.add(leaf);
      return true;
    },
  });
  const hasPaths = paths.length + omitted.length > 0;
  if (hasPaths) Object.assign(incident, rewriteIncident(incident, below([])));
  const secrets = [...values].filter(({ length }) => length >= MIN_LENGTH);
  if (secrets.length === 0) return hasPaths;
  const text: Rewrite['text'] = (whole, isCut) => withoutCopies(whole, secrets, isCut);
  Object.assign(incident, rewriteIncident(incident, { text, code: unchanged, name: unchanged }));
  return true;
}

function unchanged(text: string): string {
  return text;
}

function endsIn(fieldPath: readonly string[], path: readonly string[]): boolean {
  const start = fieldPath.length - path.length;
  const isSame = (name: string, step = ''): boolean => name === '*' || name === step || name === LOGGED_AS[step];
  return start >= 0 && path.every((name, at) => isSame(name, fieldPath[start + at]));
}
