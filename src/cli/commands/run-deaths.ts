import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Vitals } from '../../processes/vitals.js';
import { AppendedFileProvider } from '../../providers/appended-file.js';
import { type Destination, destinationOf } from '../../providers/destination.js';
import { Pipe } from '../../providers/pipe.js';
import { signalOf, storeDeadProcessIncidents, storeIn } from '../../providers/processes/dead-process-incidents.js';
import { processesFolder, RUN_VARIABLE } from '../../providers/processes/place.js';
import { StreamProvider } from '../../providers/stream.js';
import type { Incident } from '../../record/incident.js';
import { randomId } from '../../record/key.js';
import { compareText } from '../../record/moment.js';
import type { Terminal } from '../output/terminal.js';
import { declaredFileOptions } from '../query/declared-options.js';

/** The part of `ffdc run --auto` that outlives the command, and records how it died. */
export class RunDeaths {
  /** Variables to add to the command's environment. */
  readonly env: NodeJS.ProcessEnv;
  readonly #destination: Destination;
  readonly #terminal: Terminal;
  readonly #run: string;
  readonly #options = declaredFileOptions();

  constructor(log: string, terminal: Terminal) {
    this.#destination = destinationOf(log, '.');
    this.#terminal = terminal;
    // A child creates this folder only when it needs it, so nobody else must be able to guess its name and be first.
    this.#run = join(tmpdir(), `ffdc-run-${randomId()}`);
    this.env = { [RUN_VARIABLE]: this.#run };
  }

  /** Once the command has ended, stores an incident for each process that died, and removes the run's folder. */
  recordDeaths(pid: number | undefined, status: number | null, signal: string | null): void {
    const destination = this.#destination;
    const ending = {
      signal: signalOf(status, signal),
      isLast: true,
      pick: (ended: Vitals[]) => this.#signalledProcess(ended, pid),
    };
    try {
      const folders = [this.#run, ...(destination.kind === 'directory' ? [processesFolder(destination.path)] : [])];
      for (const folder of folders) storeDeadProcessIncidents(folder, (incident) => this.#store(incident), ending);
      rmSync(this.#run, { recursive: true, force: true });
    } catch (failure) {
      this.#terminal.warn(`cannot record how the command ended: ${(failure as Error).message}.`);
    }
  }

  /** The process that the exit signal is attributed to: the command or, behind npm or a shell, the one seen last. */
  #signalledProcess(ended: Vitals[], pid: number | undefined): Vitals | undefined {
    const ours = ended.filter(({ run }) => run === this.#run).sort((a, b) => compareText(b.time, a.time));
    return ours.find(({ writer }) => writer.pid === pid) ?? ours[0];
  }

  #store(incident: Incident): void {
    try {
      this.#write(incident, this.#destination);
    } catch (failure) {
      this.#terminal.warn(`cannot store how the command ended: ${(failure as Error).message}.`, 'store');
      this.#write(incident, { kind: 'stderr' });
    }
  }

  #write(incident: Incident, destination: Destination): void {
    const format = (['text', 'json'] as const).find(
      (name) => name === this.#terminal.io.env.FFDC_FORMAT?.toLowerCase(),
    );
    if (destination.kind === 'directory') storeIn(destination.path, this.#options)(incident);
    else if (destination.kind === 'file')
      new AppendedFileProvider(destination.path, this.#options).writeIncident(incident);
    else if (destination.kind === 'stdout' || destination.kind === 'stderr') {
      new StreamProvider(Pipe[destination.kind], format).writeIncident(incident);
      Pipe[destination.kind].drain('flush');
    }
  }
}
