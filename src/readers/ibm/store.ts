import type { IncidentRecord } from '../../record/incident.js';
import { type Key, makeKey } from '../../record/key.js';
import { foundIncident, type ReadOptions, type Sink, StoreError, unreadable } from '../reader.js';
import { momentOf, type Order, ordersOf, spelled, type Witnessed } from './dates.js';
import { baseName, type Dialect, stampOf } from './dialect.js';
import { errorOf, type IncidentText, incidentsIn, recordOf, splitIncident } from './incident.js';
import { parseSummary, parseSummary6, type SummaryRow } from './summary.js';

/** One file of an IBM store: as much of its text as has been read, and the way to all of it. */
export interface IbmFile {
  path: string;
  dialect: Dialect;
  text: string;
  isWhole: boolean;
  whole(): string;
  /** Enough of the file to hold its whole stack. */
  longer(): string;
}

/** Maps the files of one store to records. Incidents go first: they settle the keys and dates of the summaries. */
export class IbmStore {
  readonly #options: ReadOptions;
  readonly #keys = new Map<string, Key>();
  readonly #uids = new Map<string, string>();
  readonly #precedents = new Map<string, Set<Order>>();
  /** The times in the incidents' names, by their time of day. */
  readonly #stamps = new Map<string, string[]>();

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  reportIncidents(file: IbmFile, sink: Sink): void {
    const { path, dialect } = file;
    const name = baseName(path);
    const stamp = stampOf(name);
    if (stamp) this.#stamps.set(stamp.slice(11, 19), [...(this.#stamps.get(stamp.slice(11, 19)) ?? []), stamp]);
    const parts = incidentsIn(dialect === 'websphere6' ? file.whole() : file.text, dialect);
    parts.forEach(({ text, line }, index) => {
      const location = parts.length > 1 ? `${path}:${line}` : path;
      let incident = splitIncident(text, dialect);
      if (!incident) {
        sink.warn(`${path}:${line}: the incident's header is cut short or damaged; skipped.`);
        return;
      }
      const { key } = incident;
      // The root cause stands at the stack's end. One incident of each key is worth reading that far.
      const isFirstOfKey = !this.#keys.has(keyTextOf(key));
      if (!incident.dump && !file.isWhole && isFirstOfKey) incident = splitIncident(file.longer(), dialect) ?? incident;
      const date = spelled(incident.date);
      const orders = this.#settle([{ date, stamps: stamp ? [stamp] : [] }]);
      const moment = momentOf(date, orders, stamp, path, this.#options, sink);
      // Two servers can give one name to different files, but hardly with the same key in the same millisecond.
      const uid = `${key.id}_${name}${index > 0 ? `#${index}` : ''}_${date.text.replace(/\D/g, '')}`;
      this.#keys.set(keyTextOf(key), key);
      if (index === 0) this.#uids.set(name, uid);

      const { whole } = file;
      const raw = (): string => partOf(whole, dialect, index, location);
      const load = (): IncidentRecord => {
        const full = splitIncident(raw(), dialect);
        if (!full) throw new StoreError(`${location} has changed, and no longer holds the incident.`);
        return recordOf(key, moment, uid, errorOf(full), full.dump?.());
      };
      const head = recordOf(key, moment, uid, errorOf(incident));
      if (!isStackWhole(incident, file, isFirstOfKey)) head.rootCause = undefined;
      sink.incident(head, foundIncident({ id: key.id, uid, ...moment, location }, load, raw));
    });
  }

  reportSummary({ path, dialect, whole }: IbmFile, sink: Sink): void {
    const text = whole();
    const { rows, strayLines } = dialect === 'summary' ? parseSummary(text) : parseSummary6(text);
    for (const line of strayLines) sink.warn(`${path}:${line}: not a row of the summary; skipped.`);
    const own = stampOf(baseName(path)) ?? rolledAt(path);
    const dated = rows.map((row) => ({
      row,
      first: this.#witnessed(row.first, row, own),
      last: this.#witnessed(row.last, row, own),
    }));
    const orders = this.#settle(dated.flatMap(({ first, last }) => [first, last]));
    for (const { row, ...dates } of dated) {
      const [first, last] = [dates.first, dates.last].map(({ date }) =>
        momentOf(date, orders, undefined, path, this.#options, sink),
      );
      if (!first || !last) continue;
      const key = this.#keys.get(row.keyText.replace(/\s+/g, ' ')) ?? keyOfText(row.keyText);
      // Counts restart with the server and carry on over midnight, so the first time names the series.
      const writer = `ibm ${first.localTime ?? dates.first.date.text}`;
      const covers = row.links.flatMap((link) => this.#uids.get(link) ?? []);
      sink.series({ key, writer, message: '', count: row.count, first, last, covers });
    }
  }

  #witnessed(text: string, { links }: SummaryRow, own: string | undefined): Witnessed {
    const date = spelled(text);
    const sameSecond = this.#stamps.get([...date.readings.values()][0]?.slice(11, 19) ?? '') ?? [];
    return { date, stamps: [own, ...links.map(stampOf), ...sameSecond].filter((stamp) => stamp !== undefined) };
  }

  #settle(dates: Witnessed[]): Order[] {
    const orders = ordersOf(dates, this.#precedents);
    const style = dates[0]?.date.style;
    if (orders.length === 1 && style)
      this.#precedents.set(style, new Set([...(this.#precedents.get(style) ?? []), ...orders]));
    return orders;
  }
}

function isStackWhole(incident: IncidentText, file: IbmFile, wasReadOn: boolean): boolean {
  return incident.dump !== undefined || file.isWhole || wasReadOn;
}

function partOf(whole: () => string, dialect: Dialect, index: number, location: string): string {
  try {
    return incidentsIn(whole(), dialect)[index]?.text ?? '';
  } catch (failure) {
    throw unreadable(location, failure);
  }
}

function keyTextOf({ exception, sourceId, probeId }: Key): string {
  return `${exception} ${sourceId} ${probeId}`.replace(/\s+/g, ' ').trim();
}

/** Without an incident to go by, the first word is the exception and the last the probe. */
function keyOfText(text: string): Key {
  const [exception = '', ...words] = text.split(' ');
  const probeId = words.length > 1 ? (words.pop() as string) : '';
  return makeKey({ sourceId: words.join(' ').trim(), probeId, exception });
}

/** A rolled WebSphere summary has the time of the rolling in its name. */
function rolledAt(path: string): string | undefined {
  const epoch = /\.(\d{13})\.txt$/.exec(baseName(path))?.[1];
  return epoch && new Date(Number(epoch)).toISOString().slice(0, -1);
}
