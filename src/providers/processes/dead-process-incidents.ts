import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type DeadProcessFile, findDeadProcessFiles, incidentOf } from '../../processes/dead-process-files.js';
import { HEARTBEAT_MS } from '../../processes/liveness.js';
import type { Vitals } from '../../processes/vitals.js';
import type { Incident } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { incidentFileName, parseIncidentFileName } from '../../record/layout.js';
import { remove, writeAtomically } from '../files.js';
import type { FileOptions } from '../provider.js';

/** What a parent process knows about how its child ended. */
export interface ChildExit {
  signal: string | undefined;
  /** The parent is ending too, so all the files are handled now. */
  isLast?: boolean;
  /** Picks the child among the processes that died without running their `exit` listeners. */
  pick(ended: Vitals[]): Vitals | undefined;
}

/** Stores the incidents in the files that dead processes left in `folder`, and deletes the files. Returns how many. */
export function storeDeadProcessIncidents(
  folder: string,
  store: (incident: Incident) => unknown,
  childExit?: ChildExit,
): number {
  const all = findDeadProcessFiles(folder);
  const child = childExit?.pick(all.flatMap(({ record }) => (record.kind === 'vitals' ? [record] : [])));
  let incidents = 0;
  for (const file of all) {
    const isChild = file.record === child;
    if (!isChild && !childExit?.isLast && awaitsParent(file)) continue;
    const incident = incidentOf(file, isChild ? childExit?.signal : undefined);
    if (incident) store(incident);
    if (incident) incidents++;
    remove(file.path);
  }
  return incidents;
}

/** Returns a function that stores an incident. The file's name is fixed, so two processes may store the same one. */
export function storeIn(directory: string, options: FileOptions): (incident: Incident) => void {
  return (incident) => writeAtomically(directory, incidentFileName(incident), `${toJson(incident, 2)}\n`, options);
}

/** Deletes the death that another process has stored for the vitals of `writer`, who turns out to be alive. */
export function withdrawDeath(directory: string, writer: string): void {
  for (const name of readdirSync(directory))
    if (parseIncidentFileName(name)?.writer === writer) remove(join(directory, name));
}

/** The signal that ended a child. A shell reports its command's signal as the exit status 128 + the signal's number. */
export function signalOf(status: number | null, signal: string | null): string | undefined {
  if (signal !== null || status === null || status <= 128) return signal ?? undefined;
  const { signals } = process.getBuiltinModule('node:os').constants;
  return Object.entries(signals).find(([, number]) => number === status - 128)?.[0];
}

/** Whether to leave a recent death to its parent, which alone knows the signal. Readers see the death meanwhile. */
function awaitsParent({ record }: DeadProcessFile): boolean {
  return record.kind === 'vitals' && record.run !== undefined && Date.now() - Date.parse(record.time) < HEARTBEAT_MS;
}
