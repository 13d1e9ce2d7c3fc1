import { type Dir, opendirSync } from 'node:fs';
import { codeOf } from '../files.js';
import { ROW_WORK, type Steps } from './steps.js';

const NAMES_AT_ONCE = 256;

/** The plain files of a directory, in no order. A missing directory has none. */
export function* fileNames(path: string): Steps<string[]> {
  const directory = openOrNothing(path);
  const names: string[] = [];
  try {
    for (let entry = directory?.readSync(); entry; entry = directory?.readSync()) {
      if (entry.isFile()) names.push(entry.name);
      yield ROW_WORK;
    }
  } finally {
    directory?.closeSync();
  }
  return names;
}

function openOrNothing(path: string): Dir | undefined {
  try {
    return opendirSync(path, { bufferSize: NAMES_AT_ONCE });
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}
