import { codeWordsOf, nameOf, overlap, wordsOf } from './features.js';
import type { Fingerprint, FingerprintFrame } from './fingerprint.js';

/** Each frame counts for this much of the one above it: the nearer the throw, the more it says of the cause. */
const DECAY = 0.7;

/** What a library's frames weigh beside the application's. They can tip a balance, but not decide. */
const LIBRARY_WEIGHT = 0.15;

/**
 * How an application frame's weight is divided, so that a function that was moved or renamed still counts for
 * something. The method has most, because functions change files more often than they change names.
 */
const SHARES = { method: 0.55, owner: 0.2, both: 0.25 };

/** An anonymous function is known only by its file, which other functions share. */
const ANONYMOUS_SHARE = 0.5;

/** A fingerprint, prepared for comparing. */
export interface Profile {
  fingerprint: Fingerprint;
  words: string[];
  /** Weights by feature: a frame's method, its owner, and the two together. */
  features: Map<string, number>;
  hasAppFrames: boolean;
}

/** What a feature's weight is multiplied by. */
export type Rarity = (feature: string) => number;

export function profileOf(fingerprint: Fingerprint): Profile {
  const features = new Map<string, number>();
  const ranks = { app: 0, library: 0 };
  for (const frame of fingerprint.frames) {
    const weight = frame.app ? DECAY ** ranks.app++ : LIBRARY_WEIGHT * DECAY ** ranks.library++;
    for (const [feature, share] of featuresOf(frame))
      features.set(feature, Math.max(features.get(feature) ?? 0, weight * share));
  }
  return { fingerprint, words: wordsOf(fingerprint.message), features, hasAppFrames: ranks.app > 0 };
}

export function hasFrame({ features }: Profile, frame: FingerprintFrame): boolean {
  return featuresOf(frame).some(([feature]) => !feature.startsWith('o ') && features.has(feature));
}

/** The share of the two stacks' weight that lies in features they have in common. */
export function stackLikeness(a: Profile, b: Profile, rarity: Rarity = () => 1): number {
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

/** Of the failing lines of source; undefined unless both are known. */
export function codeLikeness({ fingerprint: a }: Profile, { fingerprint: b }: Profile): number | undefined {
  return a.code && b.code ? overlap(codeWordsOf(a.code), codeWordsOf(b.code)) : undefined;
}

function featuresOf(frame: FingerprintFrame): [feature: string, share: number][] {
  const { method, owner } = nameOf(frame);
  const both = `f ${owner} ${method}`;
  if (!frame.app) return [[both, 1]];
  if (!method) return [[both, ANONYMOUS_SHARE]];
  return [
    [`m ${method}`, SHARES.method],
    [`o ${owner}`, SHARES.owner],
    [both, SHARES.both],
  ];
}
