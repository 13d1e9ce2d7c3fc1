import { join } from 'node:path';
import type { Writer } from '../../record/counts/counts.js';
import { PROCESSES_DIRECTORY, WRITERS_DIRECTORY } from '../../record/layout.js';
import type { FileOptions } from '../provider.js';

/** Where a process leaves files for the case that it dies, and who it is. Plain data, so a worker can be sent it. */
export interface ProcessPlace {
  folder: string;
  /** The directory store that `folder` is in. Without one, the folder is a temporary one of `ffdc run`. */
  store: string | undefined;
  options: FileOptions;
  writer: Writer;
}

/** `ffdc run --auto` names itself in this variable, by a private folder that serves where the store has none. */
export const RUN_VARIABLE = 'FFDC_RUN';

export function processesFolder(store: string): string {
  return join(store, WRITERS_DIRECTORY, PROCESSES_DIRECTORY);
}
