import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { readControl } from '../../control/requests.js';
import { livenessOf } from '../../processes/liveness.js';
import type { Writer } from '../../record/counts/counts.js';
import type { Terminal } from '../output/terminal.js';
import { processIdentity, WriterStatuses } from './processes.js';
import { StoreContents } from './store-contents.js';
import { Stores } from './stores.js';
import type { WritableTarget } from './writable-stores.js';

const ANSWER_TIMEOUT_MS = 3000;

/** Every running process reads the control file at least once within this time. */
const CONTROL_POLL_MS = 1200;

/** Polls the stores and the control file for the writers' acknowledgements of one unblock request. */
export class Acknowledgements {
  readonly #statuses = new WriterStatuses();
  readonly #applied = new Set<string>();

  private constructor(
    private readonly request: string,
    private readonly control: string | undefined,
    private readonly stores: Stores | undefined,
    private readonly terminal: Terminal,
  ) {}

  static async open(
    request: string,
    targets: WritableTarget[],
    control: string | undefined,
    terminal: Terminal,
  ): Promise<Acknowledgements> {
    const stores =
      targets.length > 0 ? new Stores({ store: targets.map(({ path }) => path) }, terminal, true) : undefined;
    const answers = new Acknowledgements(request, control, stores, terminal);
    await answers.#read();
    return answers;
  }

  /** Returns how many processes (not threads) applied the request, and the running ones that did not answer. */
  async wait(): Promise<{ applied: number; unanswered: Writer[] }> {
    const start = performance.now();
    const waitedFor = (liveness: string): Writer[] =>
      this.#statuses.all
        .filter((status) => !this.#applied.has(status.writer.id) && livenessOf(status) === liveness)
        .map(({ writer }) => writer);
    for (let elapsed = 0; elapsed < ANSWER_TIMEOUT_MS; elapsed = performance.now() - start) {
      await this.#read();
      const mayBeOthers = this.control !== undefined || waitedFor('unknown').length > 0;
      if (waitedFor('running').length === 0 && (!mayBeOthers || (elapsed > CONTROL_POLL_MS && this.#applied.size > 0)))
        break;
      await sleep(40);
    }
    this.stores?.close();
    const applied = [...this.#applied]
      .map((id) => this.#statuses.get(id)?.writer)
      .map((writer, index) => (writer ? processIdentity(writer) : index));
    return {
      applied: new Set(applied).size,
      unanswered: [...new Map(waitedFor('running').map((writer) => [processIdentity(writer), writer])).values()],
    };
  }

  async #read(): Promise<void> {
    const contents = new StoreContents(this.terminal, {
      quiet: true,
      onWriter: (status) => {
        this.#statuses.add(status);
        if (status.applied.includes(this.request)) this.#applied.add(status.writer.id);
      },
    });
    await this.stores?.read(contents);
    if (this.control === undefined || !existsSync(this.control)) return;
    for (const record of readControl(this.control).records) {
      if (record.kind === 'applied' && record.request === this.request) this.#applied.add(record.writer);
    }
  }
}
