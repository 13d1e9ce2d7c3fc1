import { join } from 'node:path';
import { findRemains, incidentOf } from '../control/remains.js';
import { toJson } from '../record/json.js';
import { PROCESSES_DIRECTORY, WRITERS_DIRECTORY } from '../record/layout.js';
import { foundIncident, type Sink } from './reader.js';

/** Reports the incidents that dead processes have left in a directory store, and that nobody has written out yet. */
export function readDeadProcesses(store: string, sink: Sink): void {
  for (const remains of findRemains(join(store, WRITERS_DIRECTORY, PROCESSES_DIRECTORY))) {
    const incident = incidentOf(remains);
    if (!incident) continue;
    const raw = (): string => toJson(incident, 2);
    sink.incident(
      incident,
      foundIncident({ ...incident, location: remains.path }, () => incident, raw),
    );
  }
}
