import { monotonicNow } from '../../providers/clock.js';
import type { ErrorSummary } from '../../record/causes/causes.js';
import { MAX_KEY_PART_LENGTH } from '../../record/format.js';
import { type Key, makeKey } from '../../record/key.js';
import { detached } from '../../record/text.js';
import type { Redactor } from '../../render/redaction/redactor.js';
import { classNameOf, isObjectLike, isReadable, prototypesOf, stringProperty } from '../../render/reflect.js';
import type { CapturedVariants } from '../variants/captured-variants.js';
import { KeyCount } from './key-count.js';

const OVERFLOW = { sourceId: 'ffdc', probeId: 'overflow', exception: 'TooManyKeys' };

/** Longer parts are cut before they are looked up, so that the table holds no huge string. */
const MAX_PART_LENGTH = 4 * MAX_KEY_PART_LENGTH;

export const NO_DESCRIPTION: ErrorSummary = { message: '' };

/** One key's state. A repeat touches `pending`, `lastSeen`, `writeThroughAt`, `armed` and `wantsMore`, and nothing else. */
export class Row {
  /** Occurrences not yet added to `total`, and the times of the first and last of them. */
  pending = 0;
  pendingSince = 0.5;
  lastSeen = 0.5;
  /** When `pending` reaches this, the count is written to disk or signal handlers are installed. */
  writeThroughAt = Infinity;
  /** The next occurrence is to be captured, once `retryAt` has come. */
  armed = true;
  retryAt = 0;
  /**
   * The variants that have an incident, and whether a repeat could still get one. Only with the option `variants` or
   * the watcher `locals`.
   */
  captures: CapturedVariants | undefined = undefined;
  wantsMore = false;
  /** How often in a row the key's incident could not be stored, and how often a stored one has since been deleted. */
  failures = 0;
  losses = 0;
  description: ErrorSummary = NO_DESCRIPTION;
  readonly total: KeyCount;

  constructor(readonly key: Key) {
    this.total = new KeyCount(key);
  }

  get isDue(): boolean {
    return this.armed && (this.retryAt === 0 || monotonicNow() >= this.retryAt);
  }

  /** Keeps copies, since a slice would keep the whole of a long message alive. */
  describe({ message, rootCause }: ErrorSummary): void {
    this.description = { message: detached(message), rootCause: rootCause && detached(rootCause) };
  }

  arm(delay = 0): void {
    this.armed = true;
    this.retryAt = delay === 0 ? 0 : monotonicNow() + delay;
  }
}

/** Most probes only ever see one exception, and comparing it is quicker than a third look-up. */
interface Probe {
  exception: string;
  row: Row;
  others?: Map<string, Row>;
}

/** The keys of one instance. They are found by their parts as the caller gives them, which needs no string work. */
export class KeyTable {
  readonly rows = new Map<string, Row>();
  overflow: Row | undefined;
  readonly #byParts = new Map<unknown, Map<unknown, Probe>>();
  #partsCount = 0;

  find(sourceId: unknown, probeId: unknown, exception: string): Row | undefined {
    const probe = this.#byParts.get(sourceId)?.get(probeId);
    return probe?.exception === exception ? probe.row : probe?.others?.get(exception);
  }

  /** Use when `find` fails. Different parts can lead to one row: `7` and `'7'`, or two secrets masked alike. */
  findOrAdd(sourceId: unknown, probeId: unknown, exception: string, maxKeys: number, redactor: () => Redactor): Row {
    const parts = [interned(textOf(sourceId)), interned(textOf(probeId)), exception.slice(0, MAX_PART_LENGTH)] as const;
    let row = this.find(...parts);
    if (!row) {
      // Once the table overflows there are very many new keys, and masking and hashing each would be wasted.
      if (this.overflow && this.rows.size > maxKeys) return this.overflow;
      const mask = redactor();
      const [source = '', probe = '', name = ''] = parts.map((part) => mask.name(part, MAX_KEY_PART_LENGTH));
      const key = makeKey({ sourceId: source, probeId: probe, exception: name });
      if (!this.rows.has(key.id) && this.rows.size - (this.overflow ? 1 : 0) >= maxKeys) {
        this.overflow ??= this.#rowOf(makeKey(OVERFLOW));
        return this.overflow;
      }
      row = this.#rowOf(key);
      this.#remember(parts[0], parts[1], parts[2], row, maxKeys);
    }
    if (typeof probeId === 'number' || probeId === undefined) this.#remember(parts[0], probeId, parts[2], row, maxKeys);
    return row;
  }

  matching(keyOrId: string): Row[] {
    const byId = this.rows.get(keyOrId);
    return byId ? [byId] : [...this.rows.values()].filter(({ key }) => key.key === keyOrId);
  }

  #rowOf(key: Key): Row {
    const row = this.rows.get(key.id) ?? new Row(key);
    this.rows.set(key.id, row);
    return row;
  }

  #remember(sourceId: string, probeId: unknown, exception: string, row: Row, maxKeys: number): void {
    if (this.#partsCount++ > 3 * maxKeys) return;
    const probes = this.#byParts.get(sourceId) ?? new Map<unknown, Probe>();
    const probe = probes.get(probeId);
    if (probe) probe.others = (probe.others ?? new Map()).set(exception, row);
    else this.#byParts.set(sourceId, probes.set(probeId, { exception, row }));
  }
}

/** The string that V8 uses for a literal with this text. It is quick to compare, and is no slice of a larger one. */
function interned(text: string): string {
  return Object.keys({ __proto__: null, [text]: true })[0] as string;
}

function textOf(part: unknown): string {
  if (typeof part === 'string') return part.slice(0, MAX_PART_LENGTH);
  if (!isObjectLike(part)) return String(part ?? '').slice(0, MAX_PART_LENGTH);
  if (!isReadable(part)) return 'Proxy';
  return textOf((typeof part === 'function' && stringProperty(part, 'name')) || classNameOf(prototypesOf(part)));
}
