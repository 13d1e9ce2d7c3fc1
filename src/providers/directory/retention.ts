import { sep } from 'node:path';
import { compareText } from '../../record/moment.js';
import { readIncidentStart } from './incident-start.js';
import type { InventoryIncident } from './inventory.js';
import { FILE_WORK, ROW_WORK, type Steps, sorted } from './steps.js';

export interface RetentionLimits {
  /** A key keeps its very first incident, the first of each variant, and its newest ones, this many in all. */
  readonly incidentsPerKey: number;
  /** Even beyond `incidentsPerKey`, a key keeps its newest incident and the first one of this many variants. */
  readonly roomForVariants: number;
  readonly maxBytes: number;
  /** In milliseconds. */
  readonly maxAge: number;
}

export const DEFAULT_RETENTION: RetentionLimits = {
  incidentsPerKey: 10,
  roomForVariants: 30,
  maxBytes: 256 * 1024 * 1024,
  maxAge: Infinity,
};

export interface Expired extends InventoryIncident {
  reason: 'age' | 'count' | 'size';
}

/** The order in which incidents are deleted to meet a limit. Within a rank the oldest is deleted first. */
const RANKS = ['between', 'newest', 'first of a variant', 'first'] as const;
type Ranked = Record<(typeof RANKS)[number], InventoryIncident[]>;

/** Chooses the incidents to delete. `otherBytes` is the size of the rest of the store. */
export function* expiredIncidents(
  directory: string,
  incidents: Iterable<InventoryIncident>,
  limits: RetentionLimits,
  otherBytes: number,
): Steps<Expired[]> {
  const oldest = Date.now() - limits.maxAge;
  const expired: Expired[] = [];
  const keptByKey: InventoryIncident[][] = [];
  let bytes = otherBytes;
  for (const ofKey of yield* byKey(incidents)) {
    const young = (yield* sorted(ofKey, byAge)).filter((file) => {
      const isOld = limits.maxAge !== Infinity && Date.parse(file.time) <= oldest;
      if (isOld) expired.push({ ...file, reason: 'age' });
      return !isOld;
    });
    const extra = new Set(
      young.length > limits.incidentsPerKey ? tooMany(yield* rank(directory, [young]), limits) : [],
    );
    for (const file of extra) expired.push({ ...file, reason: 'count' });
    const kept = young.filter((file) => !extra.has(file));
    for (const { size } of kept) bytes += size;
    keptByKey.push(kept);
    yield ROW_WORK * ofKey.length;
  }
  if (bytes <= limits.maxBytes) return expired;
  const ranked = yield* rank(directory, keptByKey);
  for (const name of RANKS) {
    for (const file of yield* sorted(ranked[name], byAge)) {
      if (bytes <= limits.maxBytes) return expired;
      expired.push({ ...file, reason: 'size' });
      bytes -= file.size;
      yield ROW_WORK;
    }
  }
  return expired;
}

function tooMany(ofKey: Ranked, { incidentsPerKey, roomForVariants }: RetentionLimits): InventoryIncident[] {
  const { between, newest, 'first of a variant': variants } = ofKey;
  const kept = roomForVariants > 0 ? [...newest, ...variants.slice(-roomForVariants)] : [];
  const others = [...between, ...newest, ...variants].filter((file) => !kept.includes(file));
  return others.slice(0, others.length - Math.max(0, incidentsPerKey - 1 - kept.length));
}

/** Sorts incidents into `RANKS`. Each list in `keys` holds one key's incidents, oldest first. */
function* rank(directory: string, keys: InventoryIncident[][]): Steps<Ranked> {
  const ranked: Ranked = { between: [], newest: [], 'first of a variant': [], first: [] };
  for (const ofKey of keys) {
    const seen = new Set<string>();
    for (const [index, file] of ofKey.entries()) {
      const mustRead = file.variant === undefined && ofKey.length > 1;
      if (mustRead) file.variant = readIncidentStart(directory + sep + file.name)?.variant ?? '';
      const isRepeat = !file.variant || seen.has(file.variant);
      const later = index === ofKey.length - 1 ? 'newest' : 'between';
      ranked[index === 0 ? 'first' : isRepeat ? later : 'first of a variant'].push(file);
      if (file.variant) seen.add(file.variant);
      yield mustRead ? FILE_WORK : ROW_WORK;
    }
  }
  return ranked;
}

function* byKey(incidents: Iterable<InventoryIncident>): Steps<Iterable<InventoryIncident[]>> {
  const groups = new Map<string, InventoryIncident[]>();
  for (const file of incidents) {
    const group = groups.get(file.id);
    if (group) group.push(file);
    else groups.set(file.id, [file]);
    yield ROW_WORK;
  }
  return groups.values();
}

function byAge(a: InventoryIncident, b: InventoryIncident): number {
  return compareText(a.time, b.time) || compareText(a.writer, b.writer) || a.occurrence - b.occurrence;
}
