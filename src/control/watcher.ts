import { appendFileSync, constants, existsSync } from 'node:fs';
import { FORMAT_VERSION } from '../record/format.js';
import { type AppliedRecord, readControl, type UnblockRequest } from './requests.js';

/** Far more request ids than one read of the file can hold, so a request that is still in it is never forgotten. */
const MAX_REMEMBERED = 20_000;

/** Reads a control file for a running process. It polls, as file events do not cross network or container volumes. */
export class ControlWatcher {
  readonly #path: string;
  readonly #answersInFile: boolean;
  readonly #seen = new Set<string>();
  #signature: string | undefined;

  constructor(path: string, answersInFile: boolean) {
    this.#path = path;
    this.#answersInFile = answersInFile;
    // Skip the requests that were made before this process used the store.
    this.poll();
  }

  /** The requests that have arrived since the last call. */
  poll(): UnblockRequest[] {
    const fresh: UnblockRequest[] = [];
    try {
      // Checking first that the file exists saves an idle process an exception on every poll.
      if (this.#signature === undefined && !existsSync(this.#path)) return fresh;
      const { signature, records } = readControl(this.#path, this.#signature);
      this.#signature = signature;
      for (const record of records) {
        if (record.kind !== 'unblock' || this.#seen.has(record.request)) continue;
        if (this.#seen.size >= MAX_REMEMBERED) this.#seen.delete(this.#seen.values().next().value as string);
        this.#seen.add(record.request);
        fresh.push(record);
      }
    } catch {
      this.#signature = undefined;
    }
    return fresh;
  }

  answer(requests: readonly UnblockRequest[], writer: string): void {
    if (!this.#answersInFile) return;
    const time = new Date().toISOString();
    const answers = requests.map(
      ({ request }): AppliedRecord => ({ ffdc: FORMAT_VERSION, kind: 'applied', request, time, writer }),
    );
    try {
      const flag = constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK;
      appendFileSync(this.#path, answers.map((answer) => `${JSON.stringify(answer)}\n`).join(''), {
        flag: flag as never,
      });
    } catch {
      // The file may be mounted read-only. The request still applies, and the stream's counts record confirms it.
    }
  }
}
