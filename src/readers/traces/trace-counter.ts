import { causeChain } from '../../record/causes/causes.js';
import type { Hours } from '../../record/counts/counts.js';
import { MAX_KEY_PART_LENGTH } from '../../record/format.js';
import { type IncidentRecord, incidentUid } from '../../record/incident.js';
import { type KeyParts, makeKey } from '../../record/key.js';
import { compareMoments, earlier, hourOf, later, type Moment } from '../../record/moment.js';
import { sha256 } from '../../record/sha256.js';
import { siteOf } from '../../record/stacks/site.js';
import { shorten } from '../../record/text.js';
import type { ErrorNode, Frame } from '../../record/value.js';
import { redactIncident, redactKey, redactText } from '../../render/redaction/record.js';
import { recordOf } from '../ibm/incident.js';
import { foundIncident, type Sink } from '../reader.js';
import { AppRoots, NO_ROOT } from './app-roots.js';
import { errorOf, valueOfJson } from './logged-error.js';
import type { Trace } from './trace.js';

export const MAX_KEYS = 10_000;

const NOTE = 'Read from a plain stack trace: ffdc did not capture this failure, so there is only what the log says.';

const QUOTED_VALUE = /^(\s*(?:\S+: )?(['"`]))(.*)(?=\2(?:,| \+)?$)/;

interface HostCounts {
  count: number;
  first: Moment;
  last: Moment;
  hours: Hours;
}

/** The traces that have the same source, probe and exception. */
interface Row {
  earliest: { trace: Trace; moment: Moment };
  file: string;
  byHost: Map<string | undefined, HostCounts>;
  incident?: IncidentRecord;
}

/** Counts traces by key, and reports them as the counts and incidents that a process would have written. */
export class TraceCounter {
  /** How many traces were skipped because their key was new and `MAX_KEYS` had been reached. */
  overflow = 0;
  readonly #path: string;
  readonly #rows = new Map<string, Row>();
  readonly #changed = new Set<Row>();
  readonly #roots = new AppRoots();

  constructor(path: string) {
    this.#path = path;
  }

  add(trace: Trace, moment: Moment): void {
    const error = errorOf(trace, NO_ROOT);
    const { sourceId, probeId, exception } = keyPartsOf(error);
    const name = `${sourceId}:${probeId}:${exception}`;
    let row = this.#rows.get(name);
    if (!row && this.#rows.size >= MAX_KEYS) {
      this.overflow++;
      return;
    }
    if (!row) {
      if (trace.language === 'node') for (const { frames } of causeChain(error)) this.#roots.learn(frames);
      row = { earliest: { trace, moment }, file: keyFrameOf(error)?.file ?? '', byHost: new Map() };
      this.#rows.set(name, row);
    }
    const isTimed = (moment.time ?? moment.localTime) !== undefined;
    if (isTimed && compareMoments(moment, row.earliest.moment) < 0 && !row.incident) row.earliest = { trace, moment };
    const counts = row.byHost.get(trace.origin.host) ?? { count: 0, first: moment, last: moment, hours: {} };
    row.byHost.set(trace.origin.host, counts);
    counts.count++;
    [counts.first, counts.last] = [earlier(counts.first, moment), later(counts.last, moment)];
    if (moment.time !== null) counts.hours[hourOf(moment.time)] = (counts.hours[hourOf(moment.time)] ?? 0) + 1;
    this.#changed.add(row);
  }

  /** Reports the rows that have changed. `logId` is the same for copies of a log, and differs between logs. */
  report(sink: Sink, logId: string): void {
    for (const row of this.#changed) {
      // Rows whose paths differ only above the application's folder have one key, and their counts add up.
      const writerOf = (host: string | undefined): string =>
        sha256(JSON.stringify([logId, host, row.file])).slice(0, 16);
      const isNew = !row.incident;
      row.incident ??= this.#incidentOf(row);
      const { incident } = row;
      const { id, key, sourceId, probeId, exception, message, rootCause } = incident;
      for (const [host, counts] of row.byHost)
        sink.series({
          key: { id, key, sourceId, probeId, exception },
          writer: writerOf(host),
          message,
          rootCause,
          host,
          ...counts,
          hours: { ...counts.hours },
        });
      if (!isNew) continue;
      const { origin, lines } = row.earliest.trace;
      const writer = writerOf(origin.host);
      Object.assign(incident, { writer, occurrence: 1, uid: incidentUid(id, writer, 1) });
      const raw = (): string => redactedText(lines);
      const found = foundIncident({ ...incident, location: `${this.#path}:${origin.line}` }, () => incident, raw);
      sink.incident(incident, found);
    }
    this.#changed.clear();
  }

  #incidentOf({ earliest: { trace, moment }, file }: Row): IncidentRecord {
    const root = this.#roots.of(file, trace.root);
    const error = errorOf(trace, root);
    const key = makeKey(redactKey(makeKey(keyPartsOf(error))));
    const context = trace.context ? [valueOfJson(trace.context, root)] : [];
    const { host } = trace.origin;
    return redactIncident({
      ...recordOf(key, moment, '', error, { context }),
      notes: [NOTE],
      process: host === undefined ? undefined : { host },
    });
  }
}

/** Redacts each quoted property by itself first, since an SQL statement is recognised by how it starts. */
function redactedText(lines: readonly string[]): string {
  const masked = lines.map((line) => line.replace(QUOTED_VALUE, (_, start, __, text) => start + redactText(text)));
  return `${redactText(masked.join('\n'))}\n`;
}

function keyPartsOf(error: ErrorNode): KeyParts {
  const { sourceId = 'unknown', probeId = '0' } = siteOf(keyFrameOf(error)) ?? {};
  const exception = error.code === undefined ? error.name : `${error.name}[${error.code}]`;
  return {
    sourceId: shorten(sourceId, MAX_KEY_PART_LENGTH),
    probeId,
    exception: shorten(exception, MAX_KEY_PART_LENGTH),
  };
}

/** Falls back to the first frame. A live capture would use its own caller, which a log does not show. */
function keyFrameOf(error: ErrorNode): Frame | undefined {
  const frames = causeChain(error).flatMap((link) => link.frames);
  return frames.find(({ app, line }) => app && line !== undefined) ?? frames.find(({ app }) => app) ?? frames[0];
}
