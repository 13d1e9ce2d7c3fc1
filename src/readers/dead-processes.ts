import { join } from 'node:path';
import { type DeadProcessFileSource, findDeadProcessFiles, incidentOf } from '../processes/dead-process-files.js';
import { toJson } from '../record/json.js';
import { PROCESSES_DIRECTORY, WRITERS_DIRECTORY } from '../record/layout.js';
import { readText } from './encoding.js';
import { foundIncident, type ReadOptions, type Sink } from './reader.js';

/** Reports the incidents in dead processes' files that no other process has turned into incident files yet. */
export function readDeadProcesses(store: string, options: ReadOptions, sink: Sink): void {
  const { files } = options;
  const source: DeadProcessFileSource = {
    // Most stores have no such folder, and a `stat` is cheaper than a thrown error.
    list: (folder) => (files.stat(folder) ? files.list(folder).map(({ name }) => name) : []),
    read: (path) => readText(path, options),
  };
  for (const file of findDeadProcessFiles(join(store, WRITERS_DIRECTORY, PROCESSES_DIRECTORY), source)) {
    const incident = incidentOf(file);
    if (!incident) continue;
    const raw = (): string => toJson(incident, 2);
    const found = foundIncident({ ...incident, location: file.path }, () => incident, raw);
    sink.incident(incident, found);
  }
}
