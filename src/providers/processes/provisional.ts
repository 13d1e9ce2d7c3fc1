import { join } from 'node:path';
import type { ProvisionalRecord } from '../../processes/dead-process-files.js';
import { FORMAT_VERSION } from '../../record/format.js';
import { type Incident, incidentUid } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { randomId } from '../../record/key.js';
import { makeDirectory, remove, writeAtomically } from '../files.js';
import type { ProcessPlace } from './place.js';

/**
 * Writes an incident that counts, as one occurrence, only if this thread ends before it calls the function that is
 * returned. Throws if it cannot be written.
 */
export function writeProvisional({ folder, options, writer }: ProcessPlace, draft: Incident): () => void {
  // Give the incident a writer id of its own, so that it adds one to whatever this process has counted.
  const id = randomId();
  const incident = { ...draft, writer: id, occurrence: 1, uid: incidentUid(draft.id, id, 1) };
  const time = new Date().toISOString();
  const record: ProvisionalRecord = { ffdc: FORMAT_VERSION, kind: 'provisional', writer, time, incident };
  makeDirectory(folder, options);
  writeAtomically(folder, `${id}.provisional`, `${toJson(record)}\n`, options);
  return () => void remove(join(folder, `${id}.provisional`));
}
