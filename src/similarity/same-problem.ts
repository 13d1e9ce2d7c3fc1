import { isGeneric, overlap, resourceOf, targetOf, templateOf, typeOf, withoutEphemeral } from './features.js';
import { codeLikeness, type Profile, stackLikeness } from './profile.js';

/** Degrees of likeness between two stacks. The less the other evidence says, the higher the one that is asked for. */
const STACK = {
  /** A caller in common. */
  touching: 0.15,
  /** The failing function was renamed or extracted, and its callers stayed. */
  related: 0.25,
  /** The failing function stayed, and little else. */
  halfAlike: 0.45,
  /** Most of the way through a library is the same. */
  sameLibraryPath: 0.5,
  /** More than the failing function's name alone can give. */
  alike: 0.55,
  /** The same path, though a function on it may have moved to another file. */
  close: 0.7,
  /** Only outer frames differ. */
  nearlySame: 0.85,
};

/** Degrees of likeness between two failing lines of source. */
const CODE = {
  /** A name or two in common. Below this, it is another statement. */
  related: 0.3,
  /** The same statement with some names changed. */
  edited: 0.6,
  /** One name in five may differ. */
  nearlySame: 0.8,
};

/** Where the very same line throws, a word in seven may be data that does not look like data, such as a name. */
const TEMPLATE_OF_SAME_LINE = 0.85;

/**
 * Whether two incidents are one problem. It depends on nothing but the two, so the answer is the same in any store
 * and inside a process. A false yes hides a new failure, so doubt means no.
 */
export function isSameProblem(a: Profile, b: Profile): boolean {
  const { exception, message } = a.fingerprint;
  if (typeOf(exception) !== typeOf(b.fingerprint.exception)) return false;
  const stack = stackLikeness(a, b);
  const code = codeLikeness(a, b);
  const resource = resourceOf(exception, message);
  // Words that differ only in their digits can be two hosts or two files.
  const [target, otherTarget] = [targetOf(message), targetOf(b.fingerprint.message)];
  if (resource === 'service') {
    const isSameCall = a.hasAppFrames && stack >= STACK.nearlySame && (code ?? 1) >= CODE.nearlySame;
    return target === otherTarget || (withoutEphemeral(target) === withoutEphemeral(otherTarget) && isSameCall);
  }
  if (overlap(a.words, b.words) < 1) {
    // Other words are the same problem only as other data, from the same throw on the same path.
    if (resource || isGeneric(message) || !a.hasAppFrames) return false;
    const template = overlap(templateOf(message), templateOf(b.fingerprint.message));
    return code === undefined
      ? template === 1 && stack >= STACK.nearlySame
      : code >= CODE.edited && stack >= STACK.close && template >= (code === 1 ? TEMPLATE_OF_SAME_LINE : 1);
  }
  if (resource && target !== otherTarget) return a.hasAppFrames && stack >= STACK.alike && (code ?? 1) >= CODE.related;
  if (!a.hasAppFrames && !b.hasAppFrames) {
    // Library frames are the same for every caller, so the message has to carry the decision.
    return !isGeneric(message) && (stack >= STACK.sameLibraryPath || a.features.size + b.features.size === 0);
  }
  if (resource === 'file') return stack >= STACK.touching;
  if (code === undefined) return stack >= STACK.alike;
  if (code >= CODE.related) return stack >= (code >= CODE.nearlySame ? STACK.related : STACK.halfAlike);
  return !isGeneric(message) && stack >= STACK.alike;
}
