// The rule that finds an error's cause. It is applied to live errors and to stored ones, each through a `CauseReader`.

/** An `errorLike` object is not an Error, but has a message. A `coded` object has only a code or a status. */
export type ValueKind = 'error' | 'errorLike' | 'coded' | 'object' | 'list' | 'text' | 'other';

export interface CauseReader<T> {
  kindOf(value: T | undefined): ValueKind;
  namesOf(holder: T): readonly string[];
  field(holder: T, name: string): T | undefined;
  /** The first few items of a list, or values of an object. */
  itemsOf(holder: T): readonly T[];
}

/** A cause, and the name of the field that holds it, either directly or inside a list or an object. */
export interface Link<T> {
  name: string;
  cause: T;
}

/** Ranks of a field's name: the lower the rank, the more likely the field holds the cause. */
const ERRORS_FIELD = 0;
const CAUSE_FIELD = 1;
const WRAPPER_FIELD = 2;
/** A field with a vague name, such as `data`, may hold anything, so only a real Error counts. */
const VAGUE_FIELD = 3;
const UNRELATED_FIELD = 4;
/** The score of a value that is not a real Error, so that it loses to any field that holds one. */
const SECOND_BEST = 5;

const WRAPPER_NAME = /(?:cause|err|error|exception)s?$|^_*(?:original|inner|causedby|wrapped|underlying|nested)$/i;
const VAGUE_NAME = /^_*(?:parent|reason|data|details?|meta|previous|source|origin|internal|failure|first|root|ex?)$/i;
/** An error from cleaning up, such as `rollbackError`, came after the failure and is not its cause. */
const CLEANUP_NAME = /rollback|clean|clos(?:e|ing)|dispos|release|suppressed/i;

const MAX_REMEMBERED_NAMES = 1000;
const MAX_NAME_LENGTH = 64;
const ranks = new Map<string, number>();

/** The direct cause of an error. `visited` holds the errors that led here, which cannot be its cause as well. */
export function linkOf<T>(error: T, reader: CauseReader<T>, visited: readonly T[]): Link<T> | undefined {
  let best: Link<T> | undefined;
  let bestScore = Number.POSITIVE_INFINITY;
  for (const name of reader.namesOf(error)) {
    const rank = rankOf(name);
    if (rank === UNRELATED_FIELD || rank >= bestScore) continue;
    const value = reader.field(error, name);
    if (value === undefined) continue;
    for (const cause of candidatesIn(value, name, reader)) {
      const score = scoreOf(reader.kindOf(cause), rank, cause === value);
      if (score >= bestScore || cause === error || visited.includes(cause)) continue;
      best = { name, cause };
      bestScore = score;
    }
  }
  return best;
}

/** The error and its causes, outermost first. */
export function chainOf<T>(error: T, reader: CauseReader<T>, limit: number): T[] {
  const chain = [error];
  for (let link = linkOf(error, reader, chain); link && chain.length < limit; ) {
    chain.push(link.cause);
    link = linkOf(link.cause, reader, chain);
  }
  return chain;
}

function candidatesIn<T>(value: T, name: string, reader: CauseReader<T>): readonly T[] {
  const kind = reader.kindOf(value);
  // As in Java, some libraries keep an array of later failures in `suppressed`. Those are not causes.
  if (kind === 'list') return name === 'suppressed' ? [] : reader.itemsOf(value);
  if (kind !== 'object') return [value];
  // `errors` may hold an error for each invalid field. Any other object may wrap the cause, as in `cause: { err }`.
  const inside =
    name === 'errors'
      ? reader.itemsOf(value)
      : reader
          .namesOf(value)
          .flatMap((inner) => (rankOf(inner) <= WRAPPER_FIELD ? [reader.field(value, inner) as T] : []));
  return inside.filter((item) => reader.kindOf(item) === 'error');
}

/** The lowest score wins. Of two fields of the same rank, the one that holds the error directly wins. */
function scoreOf(kind: ValueKind, rank: number, isDirect: boolean): number {
  if (kind === 'error') return isDirect ? rank : rank + 0.5;
  if (rank === CAUSE_FIELD && (kind === 'errorLike' || (isDirect && (kind === 'coded' || kind === 'text'))))
    return rank;
  if (kind === 'errorLike' && rank === WRAPPER_FIELD) return SECOND_BEST;
  return rank === ERRORS_FIELD && !isDirect && (kind === 'errorLike' || kind === 'text')
    ? SECOND_BEST + 1
    : Number.POSITIVE_INFINITY;
}

function rankOf(name: string): number {
  if (name === 'stack' || name === 'message') return UNRELATED_FIELD;
  let rank = ranks.get(name);
  if (rank === undefined) {
    if (name.length > MAX_NAME_LENGTH) return UNRELATED_FIELD;
    if (ranks.size >= MAX_REMEMBERED_NAMES) ranks.clear();
    rank = computeRank(name);
    ranks.set(name, rank);
  }
  return rank;
}

function computeRank(name: string): number {
  if (name === 'errors') return ERRORS_FIELD;
  // A SuppressedError's `suppressed` came first, and its `error` from the disposal that followed.
  if (name === 'cause' || name === 'suppressed') return CAUSE_FIELD;
  // node-redis has the reason for giving up in `originalError`, and the failure that led to it in `socketError`.
  if (name === 'socketError') return CAUSE_FIELD;
  if (WRAPPER_NAME.test(name)) return CLEANUP_NAME.test(name) ? UNRELATED_FIELD : WRAPPER_FIELD;
  return VAGUE_NAME.test(name) ? VAGUE_FIELD : UNRELATED_FIELD;
}
