import { describeError } from '../../record/causes/causes.js';
import type { IncidentRecord } from '../../record/incident.js';
import { type Key, keyWithId } from '../../record/key.js';
import { plainText } from '../../record/text.js';
import { isErrorNode, isNode, type Value } from '../../record/value.js';
import { rewriteIncident } from './incident-fields.js';
import { findInListing } from './listings.js';
import { compileRules, Masker } from './masker.js';
import { Redactor } from './redactor.js';
import type { Rewrite } from './rewrite.js';

const DEFAULT_MASKER = new Masker(compileRules());

/** Redacts a stored incident, which another product may have written without any redaction. */
export function redactIncident(incident: IncidentRecord, masker: Masker = DEFAULT_MASKER): IncidentRecord {
  const redactor = new Redactor(masker);
  const onHidden = (value: Value): void => redactor.learn(contentOf(value));
  const masked = rewriteIncident(incident, maskingOf(redactor, onHidden));
  const withoutCopies = redactor.hasCopies ? rewriteIncident(masked, redactor.copies) : masked;
  const { error, writer } = withoutCopies;
  // Another product's `message` was shortened before masking, which can break a secret's shape, so build it again.
  const described = writer === undefined && isErrorNode(error) ? describeError(error) : undefined;
  return { ...withoutCopies, ...redactKey(incident, masker), ...described };
}

/** Masks stored values by name, shape and pattern. `onHidden` is given each that is masked whole by its name. */
export function maskingOf(redactor: Redactor, onHidden: (value: Value) => void): Rewrite {
  return {
    text: (text) => redactor.text(text, Infinity),
    // Source lines exist only in this library's records, and were masked as code when they were captured.
    code: (line) => line,
    literal: (text) => redactor.text(text, Infinity, 'length', findInListing),
    hides(name, value) {
      if (!redactor.names.hides(name, contentOf(value))) return false;
      if (isNode(value) && ['redacted', 'unread', 'undefined', 'error'].includes(value.type)) return false;
      onHidden(value);
      return true;
    },
    bound: redactor,
  };
}

/** Masks a key's parts but keeps its id, so that the key still merges with its original. */
export function redactKey({ id, sourceId, probeId, exception }: Key, masker: Masker = DEFAULT_MASKER): Key {
  const mask = (part: string): string => masker.name(part, Infinity);
  return keyWithId(id, { sourceId: mask(sourceId), probeId: mask(probeId), exception: mask(exception) });
}

export function redactText(text: string): string {
  return plainText(new Redactor(DEFAULT_MASKER).text(text, Infinity));
}

function contentOf(value: Value): Value | undefined {
  return isNode(value) && value.type === 'literal' ? value.text : value;
}
