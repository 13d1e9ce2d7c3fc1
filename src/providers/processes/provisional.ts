import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { ProvisionalRecord } from '../../processes/dead-process-files.js';
import { FORMAT_VERSION } from '../../record/format.js';
import { type Incident, incidentUid } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { randomId } from '../../record/key.js';
import { makeDirectory, remove, writeAtomically } from '../files.js';
import type { ProcessPlace } from './place.js';

/** The count has a fixed width, so that it can be rewritten in place. */
const COUNT_WIDTH = 12;

/** A file whose incident counts, as some number of occurrences, only if this thread ends before it is removed. */
export class ProvisionalFile {
  readonly #place: ProcessPlace;
  /** The incident has a writer id of its own, so that it adds to whatever this process has counted. */
  readonly #id = randomId();
  readonly #name = `${this.#id}.provisional`;
  #countAt = 0;

  constructor(place: ProcessPlace) {
    this.#place = place;
  }

  /** Throws if the file cannot be written. */
  write(draft: Incident, count = 1): void {
    const { folder, options, writer } = this.#place;
    const incident = { ...draft, writer: this.#id, occurrence: 1, uid: incidentUid(draft.id, this.#id, 1) };
    const time = new Date().toISOString();
    const record: ProvisionalRecord = { ffdc: FORMAT_VERSION, kind: 'provisional', writer, time, incident };
    const fields = `"writer":"${this.#id}","occurrence":`;
    const [before, after] = toJson(record).split(`${fields}1`);
    if (after === undefined) throw new Error('the incident has no place for its count');
    makeDirectory(folder, options);
    writeAtomically(folder, this.#name, `${before}${fields}${countText(count)}${after}\n`, options);
    this.#countAt = Buffer.byteLength(before + fields);
  }

  setCount(count: number): void {
    try {
      const fd = openSync(join(this.#place.folder, this.#name), 'r+');
      try {
        writeSync(fd, countText(count), this.#countAt);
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
