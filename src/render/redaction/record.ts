import { describeError } from '../../record/causes/causes.js';
import type { IncidentRecord } from '../../record/incident.js';
import { type Key, keyWithId } from '../../record/key.js';
import { plainText } from '../../record/text.js';
import { isErrorNode, isNode, type Value } from '../../record/value.js';
import { rewriteIncident } from './incident-fields.js';
import { findInListing } from './listings.js';
import { compileRules, Masker } from './masker.js';
import { Redactor } from './redactor.js';

const DEFAULT_MASKER = new Masker(compileRules());

/** Applies the default redaction to a stored incident, which another product may have written without any. */
export function redactIncident(incident: IncidentRecord): IncidentRecord {
  const redactor = new Redactor(DEFAULT_MASKER);
  const hides = (name: string, value: Value): boolean => {
    if (isNode(value) && ['redacted', 'unread', 'undefined', 'error'].includes(value.type)) return false;
    const content = isNode(value) && value.type === 'literal' ? value.text : value;
    const isHidden = redactor.names.hides(name, content);
    if (isHidden) redactor.learn(content);
    return isHidden;
  };
  // Source lines exist only in this library's records, and were masked as code when they were captured.
  const masked = rewriteIncident(incident, {
    text: (text) => redactor.text(text, Infinity),
    code: (line) => line,
    literal: (text) => redactor.text(text, Infinity, 'length', findInListing),
    hides,
    bound: redactor,
  });
  const withoutCopies = redactor.hasCopies ? rewriteIncident(masked, redactor.copies) : masked;
  const { error, writer } = withoutCopies;
  // Another product's `message` was shortened before masking, which can break a secret's shape, so build it again.
  const described = writer === undefined && isErrorNode(error) ? describeError(error) : undefined;
  return { ...withoutCopies, ...redactKey(incident), ...described };
}

/** Masks a key's parts but keeps its id, so that the key still merges with its original. */
export function redactKey({ id, sourceId, probeId, exception }: Key): Key {
  const mask = (part: string): string => DEFAULT_MASKER.name(part, Infinity);
  return keyWithId(id, { sourceId: mask(sourceId), probeId: mask(probeId), exception: mask(exception) });
}

export function redactText(text: string): string {
  return plainText(new Redactor(DEFAULT_MASKER).text(text, Infinity));
}
