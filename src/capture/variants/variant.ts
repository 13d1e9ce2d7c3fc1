import { detached } from '../../record/text.js';
import { rootCauseOf } from '../../render/causes.js';
import { errorMessage, isError, messageOfIssues } from '../../render/errors.js';
import { isReadable, ownProperty } from '../../render/reflect.js';
import { exceptionOf } from '../exception.js';
import type { CallSites } from '../stacks/call-site.js';
import { allFramesText } from '../stacks/parse.js';
import { rememberedWords } from './message-shapes.js';
import { statusInMessage } from './message-status.js';
import { areSameWords } from './message-words.js';

/** What tells one bug from another under the same key: the root cause, and the application's frames that led to it. */
export interface Variant {
  /** The root cause's type and codes, and any other HTTP status that its message names. */
  kind: string;
  words: readonly string[];
  /** The places of the application's frames, innermost first: in the root cause, and in the error or its logging call. */
  causePlaces: readonly string[];
  places: readonly string[];
}

const CODES = ['code', 'status', 'statusCode'];
const MAX_CODE = 64;

export function variantOf(error: unknown, sites: CallSites, callText: () => string): Variant {
  const cause = rootCauseOf(error);
  const placesOf = (link: unknown): readonly string[] => (isError(link) ? sites.placesIn(allFramesText(link)) : []);
  const own = placesOf(error);
  const causePlaces = cause === error ? [] : placesOf(cause);
  // An HTTP client may keep the status in its response alone.
  const codes = codesOf(cause) + codesOf(isReadable(cause) && ownProperty(cause, 'response'));
  const message = messageOf(cause);
  const status = statusInMessage(message);
  const kind = exceptionOf(cause) + codes + (status === undefined || codes.includes(status) ? '' : ` ${status}`);
  const places = own.length + causePlaces.length > 0 ? own : sites.placesIn(callText());
  return { kind, words: rememberedWords(message), causePlaces, places };
}

/** A copy to keep, since a variant's words are slices that would keep the whole of a long message alive. */
export function detachedVariant(variant: Variant): Variant {
  return { ...variant, words: variant.words.map(detached) };
}

export function isSameVariant(a: Variant, b: Variant): boolean {
  return (
    a.kind === b.kind &&
    areSameWords(a.words, b.words) &&
    isSameCallPath(a.causePlaces, b.causePlaces) &&
    isSameCallPath(a.places, b.places)
  );
}

/** Eight hex digits (FNV-1a), the same in every process. */
export function hashOfVariant({ kind, words, causePlaces, places }: Variant): string {
  const text = JSON.stringify([kind, words, causePlaces, places]);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** One list may be only the start of the other, since `await` and `Error.stackTraceLimit` drop outer frames. */
function isSameCallPath(a: readonly string[], b: readonly string[]): boolean {
  return a === b || a.every((place, at) => at >= b.length || place === b[at]);
}

function codesOf(holder: unknown): string {
  let codes = '';
  if (!isReadable(holder)) return codes;
  for (const name of CODES) {
    const code = Object.hasOwn(holder, name) ? ownProperty(holder, name) : undefined;
    if (typeof code === 'number' || (typeof code === 'string' && code.length <= MAX_CODE)) codes += ` ${code}`;
  }
  return codes;
}

function messageOf(cause: unknown): string {
  const text = isReadable(cause) ? (errorMessage(cause) ?? messageOfIssues(cause)) : cause;
  return typeof text === 'string' ? text : '';
}
