import { AtomicFile } from '../files.js';
import type { FileOptions } from '../provider.js';
import { FILE_WORK, ROW_WORK, type Steps } from './steps.js';

const CHARACTERS_AT_ONCE = 64 * 1024;

/** Like `writeAtomically`, for a text of megabytes whose pieces take time to make. */
export function* writeInPieces(directory: string, name: string, pieces: Iterable<string>, options: FileOptions): Steps {
  const file = new AtomicFile(directory, options);
  try {
    let text = '';
    for (const piece of pieces) {
      text += piece;
      if (text.length >= CHARACTERS_AT_ONCE) {
        file.write(text);
        text = '';
      }
      yield ROW_WORK;
    }
    file.write(text);
    yield FILE_WORK;
    file.commitAs(name);
  } finally {
    file.release();
  }
}
