import { livenessOf } from '../../processes/liveness.js';
import type { Watchers, WriterStatus } from '../../record/counts/counts.js';
import { groupBy, type NonEmpty } from '../../record/group.js';
import { compareText } from '../../record/moment.js';

/** One process that has written to a store, with all its threads. `ffdc status --json` prints these. */
export interface ProcessStatus extends Watchers {
  host: string | undefined;
  pid: number | undefined;
  appName: string | undefined;
  appVersion: string | undefined;
  /** Null for a process on another machine that has not published for a while. */
  running: boolean | null;
  lastPublished: string;
  /** Whether the process runs under `ffdc/auto`. */
  auto: boolean;
}

/** Keeps the latest status of each writer, whatever the order in which the stores are read. */
export class WriterStatuses {
  readonly #byId = new Map<string, WriterStatus>();

  get all(): WriterStatus[] {
    return [...this.#byId.values()];
  }

  get(id: string): WriterStatus | undefined {
    return this.#byId.get(id);
  }

  add({ writer, time, ended, watchers }: WriterStatus): void {
    // An ended writer stays ended, even if the clock went back or an older copy is read later.
    const previous = this.#byId.get(writer.id);
    if (!previous || ended || (!previous.ended && time >= previous.time))
      this.#byId.set(writer.id, { writer, time, ended, applied: [], watchers });
  }

  /** Lists running processes first, and then the newest. An export's writers have no pid, and are left out. */
  processes(): ProcessStatus[] {
    const named = this.all.filter(({ writer }) => writer.pid !== undefined);
    return groupBy(named, ({ writer }) => processIdentity(writer))
      .map(statusOf)
      .sort((a, b) => Number(b.running) - Number(a.running) || compareText(b.lastPublished, a.lastPublished));
  }
}

/** Identifies a writer's process. All threads of one process give the same text. */
export function processIdentity({ host, task, pid }: WriterStatus['writer']): string {
  return `${host} ${task?.scope} ${pid}`;
}

/** A pid can be reused, as in a container, so the status comes from the running writers, or else from the newest. */
function statusOf(all: NonEmpty<WriterStatus>): ProcessStatus {
  const [newest] = all.sort((a, b) => compareText(b.time, a.time));
  const running = all.filter((status) => livenessOf(status) === 'running');
  const current = running.length > 0 ? running : [newest];
  const { writer, time } = running[0] ?? newest;
  const watching = new Set(current.flatMap(({ watchers }) => watchers?.watching ?? []));
  const left = new Map(current.flatMap(({ watchers }) => watchers?.left ?? []).map((one) => [one.what, one]));
  return {
    host: writer.host,
    pid: writer.pid,
    appName: writer.app?.name,
    appVersion: writer.app?.version,
    running: running.length > 0 || (livenessOf(newest) === 'ended' ? false : null),
    lastPublished: time,
    auto: current.some(({ watchers }) => watchers !== undefined),
    watching: [...watching],
    left: [...left.values()],
  };
}
