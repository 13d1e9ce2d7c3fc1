import { withoutEphemeral } from './features.js';
import type { Profile } from './profile.js';

/** The most items taken from one bucket. This bounds the work for each key, however many problems there are. */
const MAX_CANDIDATES = 16;

interface Profiled {
  readonly profile: Profile;
}

/** Items with the same error type and text. Only a bucket of more than `MAX_CANDIDATES` is indexed by stack feature. */
interface Bucket<Item> {
  items: Item[];
  byFeature?: Map<string, Item[]>;
}

/** Finds the few items that may be the same problem as a profile, without looking at the others. */
export class Candidates<Item extends Profiled> {
  readonly #buckets = new Map<string, Bucket<Item>>();

  add(item: Item): void {
    for (const name of bucketNamesOf(item.profile)) {
      const bucket = this.#buckets.get(name) ?? { items: [] };
      this.#buckets.set(name, bucket);
      if (bucket.items.push(item) <= MAX_CANDIDATES) continue;
      const unindexed = bucket.byFeature ? [item] : bucket.items;
      bucket.byFeature ??= new Map();
      for (const one of unindexed) index(bucket.byFeature, one);
    }
  }

  /** The items in the profile's buckets. From a large bucket, only those that share the profile's rarest features. */
  of(profile: Profile): Item[] {
    const found = bucketNamesOf(profile).flatMap((name) => {
      const { items = [], byFeature } = this.#buckets.get(name) ?? {};
      if (!byFeature) return items;
      const sharing = Array.from(profile.features.keys(), (feature) => byFeature.get(feature) ?? []);
      return firstFew([...sharing.sort((a, b) => a.length - b.length), items]);
    });
    return [...new Set(found)];
  }
}

/** The names of a profile's buckets. `isSameProblem` holds only between profiles that have a bucket in common. */
function bucketNamesOf({ type, resource, target, words, template, code }: Profile): string[] {
  const texts =
    resource === 'service'
      ? [target, withoutEphemeral(target)]
      : [words.join(' '), template.join(' '), ...(code ? [`\n${code.join(' ')}`] : [])];
  return Array.from(new Set(texts), (text) => `${type} ${text}`);
}

function index<Item extends Profiled>(byFeature: Map<string, Item[]>, item: Item): void {
  for (const feature of item.profile.features.keys()) {
    const items = byFeature.get(feature);
    if (items) items.push(item);
    else byFeature.set(feature, [item]);
  }
}

function firstFew<Item>(lists: readonly Item[][]): Item[] {
  const few = new Set<Item>();
  for (const list of lists) for (const item of list) if (few.add(item).size === MAX_CANDIDATES) return [...few];
  return [...few];
}
