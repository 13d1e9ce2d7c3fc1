import { type FrameName, isGeneric, overlap, withoutEphemeral } from './features.js';
import { isBlank } from './fingerprint.js';
import { codeSimilarity, type Profile, stackSimilarity } from './profile.js';

/** Thresholds for `stackSimilarity`. The weaker the other evidence is, the higher the threshold that applies. */
const STACK = {
  /** A caller in common. */
  sharedCaller: 0.15,
  /** The failing function was renamed or extracted, and its callers stayed. */
  related: 0.25,
  /** The failing function stayed, and little else. */
  halfAlike: 0.45,
  /** Most of the library frames are the same. */
  sameLibraryPath: 0.5,
  /** More than the failing function's name alone can give. */
  alike: 0.55,
  /** The same path, though a function on it may have moved to another file. */
  close: 0.7,
  /** Only outer frames differ. */
  nearlySame: 0.85,
};

/** Thresholds for `codeSimilarity`, which compares the two failing lines of source. */
const CODE = {
  /** A name or two in common. Below this, it is another statement. */
  related: 0.3,
  /** The same statement with some names changed. */
  edited: 0.6,
  /** One name in five may differ. */
  nearlySame: 0.8,
};

/**
 * If the same line throws, this share of words must agree. The rest may be data that `wordsOf` misses, such as names.
 */
const TEMPLATE_OF_SAME_LINE = 0.85;

/**
 * Whether two incidents are one problem. It depends on nothing but the two, so the answer is the same in any store
 * and inside a process. A false match hides a new failure, so an uncertain match is refused.
 */
export function isSameProblem(a: Profile, b: Profile): boolean {
  if (a.type !== b.type) return false;
  const { resource, target } = a;
  const hasPath = a.path.length > 0;
  const stack = stackSimilarity(a, b);
  const code = codeSimilarity(a, b);
  if (resource === 'service') {
    const isSameCall = hasPath && stack >= STACK.nearlySame && (code ?? 1) >= CODE.nearlySame;
    return target === b.target || (isSameCall && withoutEphemeral(target) === withoutEphemeral(b.target));
  }
  const hasGenericMessage = isGeneric(a.fingerprint.message);
  if (overlap(a.words, b.words) < 1) {
    // Messages with different words match only if those words are data, and the throw and its callers are the same.
    if (resource || hasGenericMessage || !hasPath) return false;
    const template = overlap(a.template, b.template);
    return code === undefined
      ? template === 1 && stack >= STACK.nearlySame
      : code >= CODE.edited && stack >= STACK.close && template >= (code === 1 ? TEMPLATE_OF_SAME_LINE : 1);
  }
  // `wordsOf` hides digits, so messages with the same words can still name two different files.
  if (resource && target !== b.target) return hasPath && stack >= STACK.alike && (code ?? 1) >= CODE.related;
  if (hasGenericMessage && !isSameThrow(a, b, code)) return false;
  if (!hasPath && b.path.length === 0) {
    // Library frames are the same for every caller, so without a message to go by nearly all must agree.
    if (hasGenericMessage) return stack >= STACK.nearlySame;
    return stack >= STACK.sameLibraryPath || a.features.size + b.features.size === 0;
  }
  if (resource === 'file') return stack >= STACK.sharedCaller;
  if (code === undefined) return stack >= STACK.alike;
  if (code >= CODE.related) return stack >= (code >= CODE.nearlySame ? STACK.related : STACK.halfAlike);
  return !hasGenericMessage && stack >= STACK.alike;
}

/**
 * Compares the top frames. A function and its caller have nearly the same stack, and a message may not tell them apart.
 */
function isSameThrow(a: Profile, b: Profile, code: number | undefined): boolean {
  const [top, otherTop] = [a.path[0], b.path[0]];
  if (isSameName(a.thrower, b.thrower) && isSameName(top, otherTop)) return true;
  if (isBlank(a.fingerprint.message)) return false;
  const isCaller = isCalledFrom(a, otherTop) || isCalledFrom(b, top);
  // Only the line of source can show that a statement was moved into a new function, or its function was renamed.
  if (code === undefined) return !isCaller && top !== undefined && top.method === otherTop?.method;
  return !isCaller || code >= CODE.nearlySame;
}

function isCalledFrom({ path }: Profile, caller: FrameName | undefined): boolean {
  return path.slice(1).some((name) => isSameName(name, caller));
}

function isSameName(a: FrameName | undefined, b: FrameName | undefined): boolean {
  return a?.method === b?.method && a?.owner === b?.owner;
}
