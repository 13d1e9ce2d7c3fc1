// The one rule for what caused what. It is applied to live errors and to stored ones, each through a reader.

/** An `errorLike` object is no Error, but has a message. A `coded` one has only a code or a status. */
export type Kind = 'error' | 'errorLike' | 'coded' | 'object' | 'list' | 'text' | 'other';

export interface Reader<T> {
  kindOf(value: T | undefined): Kind;
  namesOf(holder: T): readonly string[];
  field(holder: T, name: string): T | undefined;
  /** The first few items of a list, or values of an object. */
  itemsOf(holder: T): readonly T[];
}

/** A cause, and the field that leads to it: the field holds it, or a list or an object with it inside. */
export interface Link<T> {
  name: string;
  cause: T;
}

/** What a field's name says about its value, most telling first. */
const GATHERED = 0;
const DECLARED = 1;
const WRAPPED = 2;
/** Anything may go by such a name, so only a real Error counts. */
const VAGUE = 3;
const UNRELATED = 4;
/** Added where a field holds something less than an Error, which then loses to any field that holds one. */
const SECOND_BEST = 5;

const WRAPPED_NAME = /(?:cause|err|error|exception)s?$|^_*(?:original|inner|causedby|wrapped|underlying|nested)$/i;
const VAGUE_NAME = /^_*(?:parent|reason|data|details?|meta|previous|source|origin|internal|failure|first|root|ex?)$/i;
/** What failed while cleaning up came after the error. */
const AFTERMATH_NAME = /rollback|clean|clos(?:e|ing)|dispos|release|suppressed/i;

const MAX_REMEMBERED_NAMES = 1000;
const MAX_NAME_LENGTH = 64;
const ranks = new Map<string, number>();

/** The direct cause of an error. `passed` holds the errors that led here, which cannot be its cause as well. */
export function linkOf<T>(error: T, reader: Reader<T>, passed: readonly T[]): Link<T> | undefined {
  let best: Link<T> | undefined;
  let bestScore = Number.POSITIVE_INFINITY;
  for (const name of reader.namesOf(error)) {
    const rank = rankOf(name);
    if (rank === UNRELATED || rank >= bestScore) continue;
    const value = reader.field(error, name);
    if (value === undefined) continue;
    for (const cause of candidatesIn(value, name, reader)) {
      const score = scoreOf(reader.kindOf(cause), rank, cause === value);
      if (score >= bestScore || cause === error || passed.includes(cause)) continue;
      best = { name, cause };
      bestScore = score;
    }
  }
  return best;
}

/** The error and its causes, outermost first. */
export function chainOf<T>(error: T, reader: Reader<T>, limit: number): T[] {
  const chain = [error];
  for (let link = linkOf(error, reader, chain); link && chain.length < limit; ) {
    chain.push(link.cause);
    link = linkOf(link.cause, reader, chain);
  }
  return chain;
}

function candidatesIn<T>(value: T, name: string, reader: Reader<T>): readonly T[] {
  const kind = reader.kindOf(value);
  // Java's habit, which some libraries share, is to list under `suppressed` what failed afterwards.
  if (kind === 'list') return name === 'suppressed' ? [] : reader.itemsOf(value);
  if (kind !== 'object') return [value];
  // `errors` may hold an error for each invalid field. Any other object may be an envelope, as in `cause: { err }`.
  const inside =
    name === 'errors'
      ? reader.itemsOf(value)
      : reader.namesOf(value).flatMap((inner) => (rankOf(inner) <= WRAPPED ? [reader.field(value, inner) as T] : []));
  return inside.filter((item) => reader.kindOf(item) === 'error');
}

/** The lowest wins. Of two fields that rank alike, the one that holds the error itself does. */
function scoreOf(kind: Kind, rank: number, isDirect: boolean): number {
  if (kind === 'error') return isDirect ? rank : rank + 0.5;
  if (rank === DECLARED && (kind === 'errorLike' || (isDirect && (kind === 'coded' || kind === 'text')))) return rank;
  if (kind === 'errorLike' && rank === WRAPPED) return SECOND_BEST;
  return rank === GATHERED && !isDirect && (kind === 'errorLike' || kind === 'text')
    ? SECOND_BEST + 1
    : Number.POSITIVE_INFINITY;
}

function rankOf(name: string): number {
  if (name === 'stack' || name === 'message') return UNRELATED;
  let rank = ranks.get(name);
  if (rank === undefined) {
    if (name.length > MAX_NAME_LENGTH) return UNRELATED;
    if (ranks.size >= MAX_REMEMBERED_NAMES) ranks.clear();
    rank = judge(name);
    ranks.set(name, rank);
  }
  return rank;
}

function judge(name: string): number {
  if (name === 'errors') return GATHERED;
  // A SuppressedError's `suppressed` came first, and its `error` from the disposal that followed.
  if (name === 'cause' || name === 'suppressed') return DECLARED;
  // node-redis has the reason for giving up in `originalError`, and what it gave up on here.
  if (name === 'socketError') return DECLARED;
  if (WRAPPED_NAME.test(name)) return AFTERMATH_NAME.test(name) ? UNRELATED : WRAPPED;
  return VAGUE_NAME.test(name) ? VAGUE : UNRELATED;
}
