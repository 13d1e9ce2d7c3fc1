import type { Incident } from './incident.js';

export const SUMMARY_FILE = 'summary.txt';
export const CONTROL_FILE = 'control.jsonl';
export const WRITERS_DIRECTORY = 'writers';

/** A folder in the writers' directory, for the files that running processes keep in case they die. */
export const PROCESSES_DIRECTORY = 'processes';

/** Added to an appended file's name to give the name of its control file. */
export const CONTROL_SUFFIX = '.control';

/** Matches a writer's counts file, one that has been claimed for folding, and a file of folded counts. */
export const COUNTS_FILE = /^(?:claimed_|folded_)?[0-9a-f]{16}\.json$/;

/** A file that is still being written. */
export const TEMPORARY_FILE = /^\.ffdc-[0-9a-f]{16}-\d+\.tmp$/;

const INCIDENT_FILE = /^incident_\d{8}T\d{6}\.\d{3}Z_[0-9a-f]{12}_[0-9a-f]{16}-\d{1,16}\.json$/;

/** The parts of an incident's file name. */
export interface IncidentName {
  name: string;
  time: string;
  id: string;
  writer: string;
  occurrence: number;
  uid: string;
}

export function incidentFileName({ time, uid }: Incident): string {
  return `incident_${time.replace(/[-:]/g, '')}_${uid}.json`;
}

export function parseIncidentFileName(name: string): IncidentName | undefined {
  if (!INCIDENT_FILE.test(name)) return undefined;
  // Every part but the last has a fixed width, and slicing is several times quicker than capturing.
  const time = `${name.slice(9, 13)}-${name.slice(13, 15)}-${name.slice(15, 20)}:${name.slice(20, 22)}:${name.slice(22, 29)}`;
  const uid = name.slice(30, -'.json'.length);
  return { name, time, id: uid.slice(0, 12), writer: uid.slice(13, 29), occurrence: Number(uid.slice(30)), uid };
}

/** The key's id in an incident's file name. To be quick for many thousands, it does not check the rest of the name. */
export function keyIdOfFileName(name: string): string | undefined {
  return name.startsWith('incident_') && name.endsWith('.json') ? name.slice(30, 42) : undefined;
}
