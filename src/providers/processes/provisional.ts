import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { ProvisionalRecord } from '../../processes/dead-process-files.js';
import { FORMAT_VERSION } from '../../record/format.js';
import { type Incident, incidentUid } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { randomId } from '../../record/key.js';
import { makeDirectory, remove, writeAtomically } from '../files.js';
import type { ProcessPlace } from './place.js';

/** The count comes first and has a fixed width, so that it can be rewritten in place. */
const START = '{"incident":{"occurrence":';
const COUNT_WIDTH = 12;

/** A file whose incident counts, as some number of occurrences, only if this thread ends before it is removed. */
export class ProvisionalFile {
  readonly #place: ProcessPlace;
  /** The incident has a writer id of its own, so that it adds to whatever this process has counted. */
  readonly #id = randomId();
  readonly #name = `${this.#id}.provisional`;

  constructor(place: ProcessPlace) {
    this.#place = place;
  }

  /** Throws if the file cannot be written. */
  write({ occurrence: _, ...draft }: Incident, count = 1): void {
    const { folder, options, writer } = this.#place;
    const incident = { occurrence: 1, ...draft, writer: this.#id, uid: incidentUid(draft.id, this.#id, 1) };
    const record: ProvisionalRecord = {
      incident,
      ffdc: FORMAT_VERSION,
      kind: 'provisional',
      writer,
      time: new Date().toISOString(),
    };
    makeDirectory(folder, options);
    writeAtomically(
      folder,
      this.#name,
      `${START}${countText(count)}${toJson(record).slice(START.length + 1)}\n`,
      options,
    );
  }

  setCount(count: number): void {
    try {
      const fd = openSync(join(this.#place.folder, this.#name), 'r+');
      try {
        writeSync(fd, countText(count), START.length);
      } finally {
        closeSync(fd);
      }
    } catch {
      // A count that may be too high is worse than none. Removing a file needs no descriptor.
      this.remove();
    }
  }

  remove(): void {
    remove(join(this.#place.folder, this.#name));
  }
}

/** An incident whose `occurrence` is null is invalid, so every release's reader passes over it. */
function countText(count: number): string {
  return String(count > 0 ? count : null).padEnd(COUNT_WIDTH);
}
