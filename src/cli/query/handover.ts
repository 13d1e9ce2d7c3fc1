import { type FoundIncident, StoreError } from '../../readers/reader.js';
import { describeError } from '../../record/causes/causes.js';
import type { IncidentRecord } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { type Key, keyWithId } from '../../record/key.js';
import { plainText } from '../../record/text.js';
import { isErrorNode, type Text, type Value } from '../../record/value.js';
import { rewriteIncident } from '../../render/redaction/incident-fields.js';
import { findInListing } from '../../render/redaction/listings.js';
import { compileRules, Masker, type Search, withoutCopies } from '../../render/redaction/masker.js';
import { hasLastWords, type Secrecy, SecretNames } from '../../render/redaction/names.js';
import { maskingOf, redactIncident, redactKey } from '../../render/redaction/record.js';
import { Redactor } from '../../render/redaction/redactor.js';
import { leavesOf } from '../../render/redaction/rewrite.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { parseNames } from '../flags/values.js';
import type { ListedEntry } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import { declaredRedact } from './declared-options.js';
import { MaskedValues } from './masked-values.js';

export interface RedactFlags {
  redact?: string[];
}

/** Redacts what a command hands on: by the default rules, the option `redact` of ./package.json, and `--redact`. */
export class Handover {
  readonly #masker: Masker;
  /** The values that the user's names and patterns have masked in any incident. Absent if there are none of those. */
  readonly #values: MaskedValues | undefined;
  /** The names of `--redact` that no field has had yet. */
  readonly #unused: Set<string>;
  /** The masked form of each incident's message. Only the incident's fields may show that a word in it is secret. */
  readonly #messages = new Map<string, string>();

  constructor(flags: RedactFlags, terminal: Terminal) {
    const given = (flags.redact ?? []).flatMap((list) => parseNames('--redact', list));
    const { names = [], patterns = [], allow = [] } = declaredRedact(terminal);
    const unused = new Set(given);
    class NotingNames extends SecretNames {
      override secrecyOf(name: string): Secrecy {
        const secrecy = super.secrecyOf(name);
        if (secrecy === 'secret') for (const one of unused) if (hasLastWords(name, one)) unused.delete(one);
        return secrecy;
      }
    }
    const allowed = allow.filter((name) => !given.some((one) => hasLastWords(name, one)));
    this.#masker = new Masker({ ...compileRules({ patterns }), names: new NotingNames([...names, ...given], allowed) });
    this.#values = given.length + names.length + patterns.length > 0 ? new MaskedValues() : undefined;
    this.#unused = unused;
  }

  /** Whether `learn` needs the incidents of every key. */
  get learns(): boolean {
    return this.#values !== undefined;
  }

  /** Takes each incident as the stores are read, since a value may be in one's field and in another's message. */
  learn(found: FoundIncident): void {
    const values = this.#values;
    if (!values) return;
    const redactor = new Redactor(this.#masker, values);
    const onHidden = (value: Value): void => {
      for (const leaf of leavesOf(value)) values.learn(leaf);
    };
    try {
      rewriteIncident(found.load(), {
        ...maskingOf(redactor, onHidden),
        code: (line) => redactor.name(line, Infinity),
      });
    } catch (failure) {
      // A damaged incident is reported if it is to be printed.
      if (!(failure instanceof StoreError)) throw failure;
    }
  }

  /** Call this once the stores are read. A misspelt name would otherwise pass for a masked one. */
  warnOfUnusedNames(terminal: Terminal): void {
    for (const name of this.#unused) terminal.inform(`--redact found no field named "${name}".`);
  }

  incident(stored: IncidentRecord): IncidentRecord {
    let incident = redactIncident(stored, this.#masker);
    const values = this.#values;
    if (values) {
      const inCode = (text: string): Text => withoutCopies(text, values.distinctive);
      incident = rewriteIncident(incident, {
        text: (text) => withoutCopies(text, values),
        name: inCode,
        code: (line) => inCode(this.#masker.name(line, Infinity)),
        hides: (_, value) =>
          typeof value === 'number' && value >= 1000 && this.#withoutValues(`${value}`) === '[redacted]',
      });
      // A long message was shortened in the middle, which may have cut a value in two.
      Object.assign(incident, this.key(stored), isErrorNode(incident.error) && describeError(incident.error));
    }
    for (const field of ['message', 'rootCause'] as const)
      if (incident[field] !== stored[field]) this.#messages.set(stored[field] ?? '', incident[field] ?? '');
    return incident;
  }

  /** An entry's message is masked as its incident's was, if that has been redacted before. */
  entry<Entry extends ListedEntry>(entry: Entry): Entry {
    const { message, rootCause, known } = entry;
    const masked = { message: this.message(message), rootCause: rootCause && this.message(rootCause) };
    return { ...entry, ...this.key(entry), ...masked, ...(known && { known: this.known(known) }) };
  }

  known(known: KnownProblem): KnownProblem {
    return { ...known, key: this.text(known.key), note: this.text(known.note), url: known.url && this.text(known.url) };
  }

  key(key: Key): Key {
    const { id, sourceId, probeId, exception } = redactKey(key, this.#masker);
    const mask = (part: string): string => plainText(withoutCopies(part, this.#values?.distinctive ?? []));
    return keyWithId(id, { sourceId: mask(sourceId), probeId: mask(probeId), exception: mask(exception) });
  }

  message(text: string): string {
    return this.#messages.get(text) ?? this.text(text);
  }

  text(text: string, find?: Search): string {
    return plainText(new Redactor(this.#masker).text(this.#withoutValues(text), Infinity, 'length', find));
  }

  /** The original text of an incident that is `redacted`. A record of ffdc's is written anew, and so stays valid JSON. */
  raw(found: FoundIncident, redacted: IncidentRecord): Pick<FoundIncident, 'raw'> {
    const text = found.raw();
    const isRecord = /^\{\s*"ffdc"/.test(text);
    return {
      raw: () => (isRecord ? toJson(redacted, text[1] === '\n' ? 2 : undefined) : this.text(text, findInListing)),
    };
  }

  #withoutValues(text: string): string {
    return plainText(withoutCopies(text, this.#values ?? []));
  }
}
