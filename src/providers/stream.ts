import { printIncident } from '../print/incident.js';
import { printReport } from '../print/report.js';
import { PLAIN } from '../print/text.js';
import { countsRecord, type Entry, rowOfEntry } from '../record/counts/counts.js';
import type { Incident } from '../record/incident.js';
import { toJson } from '../record/json.js';
import { CountThrottle } from './count-throttle.js';
import type { Pipe } from './pipe.js';
import type { Provider, Publication } from './provider.js';

export type Format = 'text' | 'json';

/** Standard output or standard error: text on a terminal and JSON Lines otherwise, unless a format is given. */
export class StreamProvider implements Provider {
  readonly name: string;
  readonly #pipe: Pipe;
  readonly #isText: boolean;
  readonly #throttle = new CountThrottle((entries, publication) => this.#writeCounts(entries, publication));

  constructor(pipe: Pipe, format: Format | undefined) {
    this.name = pipe.name;
    this.#pipe = pipe;
    this.#isText = format ? format === 'text' : pipe.isTerminal;
  }

  writeIncident(incident: Incident): string {
    this.#pipe.write(this.#isText ? `FFDC incident\n${printIncident(incident, PLAIN)}\n` : `${toJson(incident)}\n`);
    return this.name;
  }

  writeSummary(entries: readonly Entry[], publication: Publication): void {
    // A person who has just been shown an incident needs no report that it happened once.
    const isWanted = !this.#isText || (publication.flush && !publication.ended);
    this.#throttle.publish(isWanted ? entries : entries.filter(({ count }) => count > 1), publication);
  }

  maintain(): undefined {
    this.#throttle.maintain();
  }

  #writeCounts(entries: Entry[], publication: Publication): void {
    if (!this.#isText) this.#pipe.write(`${toJson(countsRecord(publication, entries.map(rowOfEntry)))}\n`);
    else if (entries.length > 0) {
      this.#pipe.write(
        `${printReport(
          entries.map((entry) => ({ ...entry, incidents: [] })),
          publication.time,
        )}\n`,
      );
    }
  }
}
