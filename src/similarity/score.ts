import { labelOf, overlap } from './features.js';
import { codeSimilarity, hasFrame, type Profile, type Rarity, stackSimilarity } from './profile.js';

/**
 * The stack's share of a score. It is smaller where a stack has only library frames, which every caller shares, and
 * where a service or file is what failed: then it matters more which one than who asked for it.
 */
const STACK_SHARE = { strong: 0.45, weak: 0.25 };

/** How the rest of the score is divided. A few types cover most errors, so the message weighs more. */
const [TYPE_SHARE, MESSAGE_SHARE] = [0.3, 0.7];

/** Word overlap is raised to this power. Unrelated messages share small words, and two ECONNREFUSED ones nearly all. */
const MESSAGE_POWER = { usual: 2, external: 4 };

/** From this share of words in common, "similar message" is given as a reason. */
const SIMILAR_MESSAGE = 0.5;

/** This many names of frames fit on a line. */
const MAX_NAMED_FRAMES = 3;

export interface Similarity {
  /** From 0 to 1. */
  score: number;
  reasons: string[];
}

export function similarity(a: Profile, b: Profile, rarity?: Rarity): Similarity {
  const isSameType = a.type === b.type;
  const message = a.words.length + b.words.length === 0 ? Number(isSameType) : overlap(a.words, b.words);
  const reasons: string[] = [];
  if (isSameType) reasons.push(`same root cause ${message === 1 ? 'and message' : 'type'}: ${a.fingerprint.exception}`);
  if (message >= SIMILAR_MESSAGE && !(isSameType && message === 1))
    reasons.push(message === 1 ? 'same message' : 'similar message');
  if (codeSimilarity(a, b) === 1) reasons.push('same failing line of source');
  reasons.push(...sharedFrames(a, b));

  const isExternal = a.resource !== undefined;
  const stackShare = a.path.length > 0 && b.path.length > 0 && !isExternal ? STACK_SHARE.strong : STACK_SHARE.weak;
  const wording = message ** (isExternal ? MESSAGE_POWER.external : MESSAGE_POWER.usual);
  const text = TYPE_SHARE * Number(isSameType) + MESSAGE_SHARE * wording;
  return { score: stackShare * stackSimilarity(a, b, rarity) + (1 - stackShare) * text, reasons };
}

/** Features that few of the profiles have weigh most. */
export function rarityAmong(profiles: readonly Profile[]): Rarity {
  const counts = new Map<string, number>();
  for (const { features } of profiles)
    for (const feature of features.keys()) counts.set(feature, (counts.get(feature) ?? 0) + 1);
  // A shared feature is in at least two profiles, so a lower count gives no more weight.
  return (feature) => Math.log(1 + profiles.length / Math.max(2, counts.get(feature) ?? 0));
}

function sharedFrames(a: Profile, b: Profile): string[] {
  const shared = a.fingerprint.frames.filter((frame) => hasFrame(b, frame));
  const own = shared.filter(({ app }) => app);
  const named = [...new Set((own.length > 0 ? own : shared).map(labelOf))];
  if (named.length === 0) return [];
  const more = named.length > MAX_NAMED_FRAMES ? ` and ${named.length - MAX_NAMED_FRAMES} more` : '';
  return [`shared ${own.length > 0 ? '' : 'library '}frames: ${named.slice(0, MAX_NAMED_FRAMES).join(', ')}${more}`];
}
