import { closeSync, openSync, readSync } from 'node:fs';
import { compareText } from '../../record/moment.js';
import type { IncidentFile } from './inventory.js';
import { ROW, type Steps, sorted } from './steps.js';

export interface RetentionLimits {
  /** A key keeps its very first incident and its newest ones, this many in all. */
  readonly incidentsPerKey: number;
  readonly maxBytes: number;
  /** In milliseconds. */
  readonly maxAge: number;
}

export const DEFAULT_RETENTION: RetentionLimits = {
  incidentsPerKey: 10,
  maxBytes: 256 * 1024 * 1024,
  maxAge: Infinity,
};

export interface Expired extends IncidentFile {
  reason: 'age' | 'count' | 'size';
}

/** Chooses the incidents that must go. `otherBytes` is what the rest of the store takes. */
export function* expiredIncidents(
  incidents: Iterable<IncidentFile>,
  limits: RetentionLimits,
  otherBytes: number,
): Steps<Expired[]> {
  const oldest = Date.now() - limits.maxAge;
  const expired: Expired[] = [];
  // In the order in which they give way to the size limit: a key's first incident goes last.
  const [between, newest, first]: [IncidentFile[], IncidentFile[], IncidentFile[]] = [[], [], []];
  let bytes = otherBytes;
  for (const ofKey of yield* byKey(incidents)) {
    const young = (yield* sorted(ofKey, byAge)).filter((file) => {
      const isOld = limits.maxAge !== Infinity && Date.parse(file.time) <= oldest;
      if (isOld) expired.push({ ...file, reason: 'age' });
      return !isOld;
    });
    for (const file of young.splice(1, young.length - limits.incidentsPerKey))
      expired.push({ ...file, reason: 'count' });
    young.forEach((file, index) => {
      bytes += file.size;
      (index === 0 ? first : index === young.length - 1 ? newest : between).push(file);
    });
    yield ROW * ofKey.length;
  }
  for (const tier of bytes > limits.maxBytes ? [between, newest, first] : []) {
    for (const file of yield* sorted(tier, byAge)) {
      if (bytes <= limits.maxBytes) break;
      expired.push({ ...file, reason: 'size' });
      bytes -= file.size;
      yield ROW;
    }
  }
  return expired;
}

/** A name is not proof enough to delete by: the file must also begin as this version's incidents do. */
export function isOwnIncident(path: string, id: string): boolean {
  try {
    const fd = openSync(path, 'r');
    try {
      const start = Buffer.alloc(128);
      const text = start.toString('utf8', 0, readSync(fd, start, 0, start.length, 0));
      return text.replace(/\s/g, '').startsWith(`{"ffdc":1,"kind":"incident","id":"${id}"`);
    } finally {
      closeSync(fd);
    }
  } catch {
    return false;
  }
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
