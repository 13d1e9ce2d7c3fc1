import {
  codeWordsOf,
  type FrameName,
  nameOf,
  overlap,
  type Resource,
  resourceOf,
  targetOf,
  templateOf,
  typeOf,
  wordsOf,
} from './features.js';
import type { Fingerprint, FingerprintFrame } from './fingerprint.js';

/** Each frame weighs this much of the frame above it, because frames near the throw say most about the cause. */
const DECAY = 0.7;

/** The weight of a library's frames relative to the application's: enough to decide only a close case. */
const LIBRARY_WEIGHT = 0.15;

/**
 * How an application frame's weight is divided, so that a function that was moved or renamed still counts for
 * something. The method has most, because functions change files more often than they change names.
 */
const SHARES = { method: 0.55, owner: 0.2, both: 0.25 };

/** An anonymous function is known only by its file, which other functions share. */
const ANONYMOUS_SHARE = 0.5;

/** A fingerprint, prepared for comparing. Lists of words are sorted. */
export interface Profile {
  fingerprint: Fingerprint;
  type: string;
  words: string[];
  template: string[];
  code: string[] | undefined;
  /** Set if the failure is that of a service or a file. `target` then names it. */
  resource: Resource | undefined;
  target: string;
  /** The application's frames, from the throw outwards. For a Java stack that has none, all its frames. */
  path: FrameName[];
  /** The frame that threw, which may be a library's. */
  thrower: FrameName | undefined;
  /** Weights by feature: a frame's method, its owner, and the two together. */
  features: Map<string, number>;
}

/** What a feature's weight is multiplied by. */
export type Rarity = (feature: string) => number;

export function profileOf(fingerprint: Fingerprint): Profile {
  const { exception, message, code, frames } = fingerprint;
  // A Java stack is complete, so if it has no application frame, its library frames are treated as the application's.
  // In Node.js, a stack with only package frames has merely lost its callers at an asynchronous step.
  const isAllLibrary = frames.every((frame) => !frame.app && frame.package === undefined);
  const features = new Map<string, number>();
  const path: FrameName[] = [];
  let libraryRank = 0;
  for (const frame of frames) {
    const [name, isOwn] = [nameOf(frame), frame.app ?? isAllLibrary];
    const weight = isOwn ? DECAY ** path.length : LIBRARY_WEIGHT * DECAY ** libraryRank++;
    if (isOwn) path.push(name);
    for (const [feature, share] of featuresOf(name, isOwn))
      features.set(feature, Math.max(features.get(feature) ?? 0, weight * share));
  }
  const words = wordsOf(message).sort();
  return {
    fingerprint,
    type: typeOf(exception),
    words,
    template: message.includes('"') ? templateOf(message).sort() : words,
    code: code ? codeWordsOf(code).sort() : undefined,
    resource: resourceOf(exception, message),
    target: targetOf(message),
    path,
    thrower: frames[0] && nameOf(frames[0]),
    features,
  };
}

export function hasFrame({ features }: Profile, frame: FingerprintFrame): boolean {
  const parts = featuresOf(nameOf(frame), frame.app === true);
  return parts.some(([feature]) => !feature.startsWith('o ') && features.has(feature));
}

/** The share of the two stacks' weight that lies in features they have in common. */
export function stackSimilarity(a: Profile, b: Profile, rarity: Rarity = () => 1): number {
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

/** The overlap of the two failing lines of source; undefined unless both are known. */
export function codeSimilarity(a: Profile, b: Profile): number | undefined {
  return a.code && b.code && overlap(a.code, b.code);
}

function featuresOf({ method, owner }: FrameName, isOwn: boolean): [feature: string, share: number][] {
  const both = `f ${owner} ${method}`;
  if (!isOwn) return [[both, 1]];
  if (!method) return [[both, ANONYMOUS_SHARE]];
  return [
    [`m ${method}`, SHARES.method],
    [`o ${owner}`, SHARES.owner],
    [both, SHARES.both],
  ];
}
