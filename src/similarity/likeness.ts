import {
  codeWordsOf,
  isGeneric,
  labelOf,
  nameOf,
  overlap,
  resourceOf,
  targetOf,
  templateOf,
  typeOf,
  withoutEphemeral,
  wordsOf,
} from './features.js';
import type { Fingerprint } from './fingerprint.js';

/** Each frame counts for this much of the one above it. */
const DECAY = 0.7;

/** What a library's frames weigh beside the application's. They can tip a balance, but not decide. */
const LIBRARY_WEIGHT = 0.15;

/** A fingerprint, prepared for comparing. */
export interface Profile {
  fingerprint: Fingerprint;
  words: string[];
  /** Weights by feature: a frame's method, its owner, and the two together. */
  features: Map<string, number>;
  hasAppFrames: boolean;
}

export function profileOf(fingerprint: Fingerprint): Profile {
  const features = new Map<string, number>();
  const ranks = { app: 0, library: 0 };
  for (const frame of fingerprint.frames) {
    const { method, owner } = nameOf(frame);
    const weight = frame.app ? DECAY ** ranks.app++ : LIBRARY_WEIGHT * DECAY ** ranks.library++;
    // In parts, so that a function that was moved or renamed still counts for something.
    const parts: [string, number][] =
      frame.app && method
        ? [
            [`m ${method}`, 0.55],
            [`o ${owner}`, 0.2],
          ]
        : [];
    for (const [feature, share] of [
      ...parts,
      [`f ${owner} ${method}`, parts.length > 0 ? 0.25 : frame.app ? 0.5 : 1] as const,
    ]) {
      features.set(feature, Math.max(features.get(feature) ?? 0, weight * share));
    }
  }
  return { fingerprint, words: wordsOf(fingerprint.message), features, hasAppFrames: ranks.app > 0 };
}

export type Rarity = (feature: string) => number;

/** Features that few of the profiles have weigh most. */
export function rarityAmong(profiles: readonly Profile[]): Rarity {
  const counts = new Map<string, number>();
  for (const { features } of profiles)
    for (const feature of features.keys()) counts.set(feature, (counts.get(feature) ?? 0) + 1);
  // Having a feature in common with one other key is as rare as a shared feature gets.
  return (feature) => Math.log(1 + profiles.length / Math.max(2, counts.get(feature) ?? 0));
}

export interface Likeness {
  /** From 0 to 1. */
  score: number;
  reasons: string[];
}

export function likeness(a: Profile, b: Profile, rarity: Rarity): Likeness {
  const isSameType = typeOf(a.fingerprint.exception) === typeOf(b.fingerprint.exception);
  const message = a.words.length + b.words.length === 0 ? Number(isSameType) : overlap(a.words, b.words);
  const stack = stackLikeness(a, b, rarity);
  const reasons: string[] = [];
  if (isSameType) reasons.push(`same root cause ${message === 1 ? 'and message' : 'type'}: ${a.fingerprint.exception}`);
  if (message >= 0.5 && !(isSameType && message === 1))
    reasons.push(message === 1 ? 'same message' : 'similar message');
  if (codeLikeness(a, b) === 1) reasons.push('same failing line of source');
  const shared = a.fingerprint.frames.filter((frame) => {
    const { method, owner } = nameOf(frame);
    return b.features.has(`f ${owner} ${method}`) || (frame.app && b.features.has(`m ${method}`));
  });
  const own = shared.filter(({ app }) => app);
  const named = [...new Set((own.length > 0 ? own : shared).map(labelOf))];
  if (named.length > 0) {
    const more = named.length > 3 ? ` and ${named.length - 3} more` : '';
    reasons.push(`shared ${own.length > 0 ? '' : 'library '}frames: ${named.slice(0, 3).join(', ')}${more}`);
  }
  // Where a service or file is what failed, it matters more which one than who asked for it.
  const isOutside = resourceOf(a.fingerprint.exception, a.fingerprint.message) !== undefined;
  const stackShare = a.hasAppFrames && b.hasAppFrames && !isOutside ? 0.45 : 0.25;
  return {
    score: stackShare * stack + (1 - stackShare) * (0.3 * Number(isSameType) + 0.7 * message ** (isOutside ? 4 : 2)),
    reasons,
  };
}

/**
 * Whether two incidents are one problem. It depends on nothing but the two, so the answer is the same in any store
 * and inside a process. A false yes hides a new failure, so doubt means no.
 */
export function isSameProblem(a: Profile, b: Profile): boolean {
  const { exception, message } = a.fingerprint;
  if (typeOf(exception) !== typeOf(b.fingerprint.exception)) return false;
  const wording = overlap(a.words, b.words);
  const stack = stackLikeness(a, b, () => 1);
  const code = codeLikeness(a, b);
  const resource = resourceOf(exception, message);
  // Words that differ only in their digits can be two hosts or two files.
  const [target, otherTarget] = [targetOf(message), targetOf(b.fingerprint.message)];
  if (resource === 'service') {
    return (
      target === otherTarget ||
      (withoutEphemeral(target) === withoutEphemeral(otherTarget) &&
        a.hasAppFrames &&
        stack >= 0.85 &&
        (code ?? 1) >= 0.8)
    );
  }
  if (wording < 1) {
    // Other words are the same problem only as other data, from the same throw on the same path.
    if (resource || isGeneric(message) || !a.hasAppFrames) return false;
    const template = overlap(templateOf(message), templateOf(b.fingerprint.message));
    return code === undefined
      ? template === 1 && stack >= 0.85
      : code >= 0.6 && stack >= 0.7 && template >= (code === 1 ? 0.85 : 1);
  }
  if (resource && target !== otherTarget) return a.hasAppFrames && stack >= 0.55 && (code ?? 1) >= 0.3;
  if (!a.hasAppFrames && !b.hasAppFrames) {
    // Library frames are the same for every caller, so the message has to carry the decision.
    return !isGeneric(message) && (stack >= 0.5 || a.features.size + b.features.size === 0);
  }
  if (resource === 'file') return stack >= 0.15;
  if (code === undefined) return stack >= 0.55;
  return stack >= (code >= 0.8 ? 0.25 : code >= 0.3 ? 0.45 : isGeneric(message) ? Infinity : 0.55);
}

/** The share of the two stacks' weight that lies in features they have in common. */
function stackLikeness(a: Profile, b: Profile, rarity: Rarity): number {
  let [shared, total] = [0, 0];
  for (const [one, other] of [
    [a, b],
    [b, a],
  ] as const) {
    for (const [feature, weight] of one.features) {
      const weighted = weight * rarity(feature);
      total += weighted;
      const otherWeight = other.features.get(feature);
      if (otherWeight) shared += weighted * Math.min(1, Math.sqrt(otherWeight / weight));
    }
  }
  return total === 0 ? 0 : shared / total;
}

function codeLikeness({ fingerprint: a }: Profile, { fingerprint: b }: Profile): number | undefined {
  return a.code && b.code ? overlap(codeWordsOf(a.code), codeWordsOf(b.code)) : undefined;
}
