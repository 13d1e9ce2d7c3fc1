import { currentTask, hostName, threadId } from '../../processes/liveness.js';
import { monotonicNow } from '../../providers/clock.js';
import type { Writer } from '../../record/counts/counts.js';
import type { ProcessInfo } from '../../record/incident.js';
import { randomId } from '../../record/key.js';
import { Masker } from '../../render/redaction/masker.js';
import { Redactor } from '../../render/redaction/redactor.js';
import { CallSites } from '../stacks/call-site.js';
import { SourceFiles } from '../stacks/source-files.js';
import { type Application, findApplication } from './application.js';
import { environmentSecrets } from './environment-secrets.js';
import type { Settings } from './options.js';

/** The settings, and the facts about this process that depend on them. Each fact is looked up on first use. */
export class ProcessFacts {
  #application: Application | undefined;
  #sites: CallSites | undefined;
  /** The text of the source files is kept only until a garbage collection. */
  #sources: WeakRef<SourceFiles> | undefined;
  #identity: { host: string; pid: number; thread: number } | undefined;
  #masker: Masker | undefined;

  constructor(readonly settings: Settings) {}

  get application(): Application {
    this.#application ??= findApplication(this.settings.app);
    return this.#application;
  }

  get sites(): CallSites {
    this.#sites ??= new CallSites(this.application.root, (frame) => this.sources.forKey(frame));
    return this.#sites;
  }

  get sources(): SourceFiles {
    const sources = this.#sources?.deref() ?? new SourceFiles(this.application.root);
    this.#sources = new WeakRef(sources);
    return sources;
  }

  newRedactor(): Redactor {
    const { redaction } = this.settings;
    const { all: known, inKeys } = environmentSecrets(redaction.names);
    const isSame =
      known.length === this.#masker?.known.length &&
      known.every((value, index) => value === this.#masker?.known[index]);
    if (!this.#masker || !isSame) this.#masker = new Masker(redaction, known, inKeys);
    return new Redactor(this.#masker);
  }

  newWriter(): Writer {
    const { name, version } = this.application;
    return { id: randomId(), ...this.#identify(), app: { name, version }, task: currentTask() };
  }

  /** The `process` of an incident, without the command line and environment, which are rendered as values. */
  processInfo(): ProcessInfo {
    const { name, version, root } = this.application;
    const { host, pid, thread } = this.#identify();
    return {
      host,
      pid,
      thread,
      node: process.versions.node,
      platform: `${process.platform}-${process.arch}`,
      uptime: Math.round(process.uptime() * 1000) / 1000,
      memory: memoryUsage(),
      app: { name, version, root },
    };
  }

  #identify(): { host: string; pid: number; thread: number } {
    this.#identity ??= { host: hostName(), pid: process.pid, thread: threadId() };
    return this.#identity;
  }
}

/** `process.memoryUsage()` costs as much as writing an incident, so incidents within this time share one result. */
const MEMORY_CACHE_MS = 20;
let memory = { at: -Infinity, rss: 0, heapUsed: 0, heapTotal: 0 };

function memoryUsage(): ProcessInfo['memory'] {
  try {
    if (monotonicNow() - memory.at > MEMORY_CACHE_MS) memory = { ...process.memoryUsage(), at: monotonicNow() };
    const { rss, heapUsed, heapTotal } = memory;
    return { rss, heapUsed, heapTotal };
  } catch {
    // `process.memoryUsage()` opens a file, which fails when the process has no descriptors left.
    return undefined;
  }
}
