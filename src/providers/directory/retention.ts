import { sep } from 'node:path';
import { compareText } from '../../record/moment.js';
import { readIncidentStart } from './incident-start.js';
import type { IncidentFile } from './inventory.js';
import { FILE, ROW, type Steps, sorted } from './steps.js';

export interface RetentionLimits {
  /** A key keeps its very first incident, the first of each variant, and its newest ones, this many in all. */
  readonly incidentsPerKey: number;
  /** Beyond that, the firsts of this many variants are kept beside the very first and the newest. */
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

export interface Expired extends IncidentFile {
  reason: 'age' | 'count' | 'size';
}

/** In the order in which they give way to a limit. Within a rank the oldest goes first. */
const RANKS = ['between', 'newest', 'first of a variant', 'first'] as const;
type Ranked = Record<(typeof RANKS)[number], IncidentFile[]>;

/** Chooses the incidents that must go. `otherBytes` is what the rest of the store takes. */
export function* expiredIncidents(
  directory: string,
  incidents: Iterable<IncidentFile>,
  limits: RetentionLimits,
  otherBytes: number,
): Steps<Expired[]> {
  const oldest = Date.now() - limits.maxAge;
  const expired: Expired[] = [];
  const keptByKey: IncidentFile[][] = [];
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
    yield ROW * ofKey.length;
  }
  if (bytes <= limits.maxBytes) return expired;
  const ranked = yield* rank(directory, keptByKey);
  for (const name of RANKS) {
    for (const file of yield* sorted(ranked[name], byAge)) {
      if (bytes <= limits.maxBytes) return expired;
      expired.push({ ...file, reason: 'size' });
      bytes -= file.size;
      yield ROW;
    }
  }
  return expired;
}

function tooMany(ofKey: Ranked, { incidentsPerKey, roomForVariants }: RetentionLimits): IncidentFile[] {
  const { between, newest, 'first of a variant': variants } = ofKey;
  const spared = roomForVariants > 0 ? [...newest, ...variants.slice(-roomForVariants)] : [];
  const others = [...between, ...newest, ...variants].filter((file) => !spared.includes(file));
  return others.slice(0, others.length - Math.max(0, incidentsPerKey - 1 - spared.length));
}

/** Takes each key's incidents, oldest first. */
function* rank(directory: string, keys: IncidentFile[][]): Steps<Ranked> {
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
      yield mustRead ? FILE : ROW;
    }
  }
  return ranked;
}

function* byKey(incidents: Iterable<IncidentFile>): Steps<Iterable<IncidentFile[]>> {
  const groups = new Map<string, IncidentFile[]>();
  for (const file of incidents) {
    const group = groups.get(file.id);
    if (group) group.push(file);
    else groups.set(file.id, [file]);
    yield ROW;
  }
  return groups.values();
}

function byAge(a: IncidentFile, b: IncidentFile): number {
  return compareText(a.time, b.time) || compareText(a.writer, b.writer) || a.occurrence - b.occurrence;
}
