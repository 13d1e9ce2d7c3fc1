import { type DeadProcessFile, findDeadProcessFiles, incidentOf } from '../../processes/dead-process-files.js';
import { HEARTBEAT } from '../../processes/liveness.js';
import type { Vitals } from '../../processes/vitals.js';
import type { Incident } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { incidentFileName } from '../../record/layout.js';
import { remove, writeWhole } from '../files.js';
import type { FileOptions } from '../provider.js';

/** What a parent knows of a child's end. */
export interface Ending {
  signal: string | undefined;
  /** The parent ends too, so nothing is left for later. */
  isLast?: boolean;
  /** Picks the process that it speaks of, among those that ended without exiting. */
  pick(ended: Vitals[]): Vitals | undefined;
}

/** Turns what ended processes have left in `folder` into incidents, and removes it. Returns how many there were. */
export function storeDeadProcessIncidents(
  folder: string,
  store: (incident: Incident) => unknown,
  ending?: Ending,
): number {
  const all = findDeadProcessFiles(folder);
  const victim = ending?.pick(all.flatMap(({ record }) => (record.kind === 'vitals' ? [record] : [])));
  let incidents = 0;
  for (const remains of all) {
    const isVictim = remains.record === victim;
    if (!isVictim && !ending?.isLast && awaitsParent(remains)) continue;
    const incident = incidentOf(remains, isVictim ? ending?.signal : undefined);
    if (incident) store(incident);
    if (incident) incidents++;
    remove(remains.path);
  }
  return incidents;
}

/** Whoever writes it, the incident gets the same name, so two processes may settle at once. */
export function storeIn(directory: string, options: FileOptions): (incident: Incident) => void {
  return (incident) => writeWhole(directory, incidentFileName(incident), `${toJson(incident, 2)}\n`, options);
}

/** A shell tells of its command's signal by the status 128 + the signal's number. */
export function signalOf(status: number | null, signal: string | null): string | undefined {
  if (signal !== null || status === null || status <= 128) return signal ?? undefined;
  const { signals } = process.getBuiltinModule('node:os').constants;
  return Object.entries(signals).find(([, number]) => number === status - 128)?.[0];
}

/** Only a parent knows the signal, so others leave a recent death to it. Readers see it in the meantime. */
function awaitsParent({ record }: DeadProcessFile): boolean {
  return record.kind === 'vitals' && record.run !== undefined && Date.now() - Date.parse(record.time) < HEARTBEAT;
}
