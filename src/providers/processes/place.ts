import { join } from 'node:path';
import type { Writer } from '../../record/counts/counts.js';
import { PROCESSES_DIRECTORY, WRITERS_DIRECTORY } from '../../record/layout.js';
import type { FileOptions } from '../provider.js';

/** A process's identity, and where it keeps files in case it dies. Plain data, so that it can be sent to a worker. */
export interface ProcessPlace {
  folder: string;
  /** The directory store that `folder` is in. Without one, the folder is a temporary one of `ffdc run`. */
  store: string | undefined;
  options: FileOptions;
  writer: Writer;
}

/** `ffdc run --auto` sets this to its private folder, which identifies the run and holds files if the store cannot. */
export const RUN_VARIABLE = 'FFDC_RUN';

export function processesFolder(store: string): string {
  return join(store, WRITERS_DIRECTORY, PROCESSES_DIRECTORY);
}
