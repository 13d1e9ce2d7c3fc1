import type { IncidentRecord } from '../../record/incident.js';
import { type Key, makeKey } from '../../record/key.js';
import type { Moment } from '../../record/moment.js';
import { foundIncident, type ReadOptions, type Sink, StoreError, unreadable } from '../reader.js';
import { momentOf, type Order, ordersOf, spelled, type Witnessed } from '../time/locale-dates.js';
import { baseName, type Dialect, stampOf } from './dialect.js';
import { errorOf, incidentsIn, mayHoldSeveral, recordOf, splitIncident } from './incident.js';
import { parseSummary, parseSummary6, type SummaryRow } from './summary.js';

/** One file of an IBM store: as much of its text as has been read, and the way to all of it. */
export interface IbmFile {
  path: string;
  dialect: Dialect;
  text: string;
  isWhole: boolean;
  whole(): string;
  /** Enough of the file to hold its whole stack. */
  longer(): { text: string; isWhole: boolean };
  bytes?(): Buffer;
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
    const { path, dialect, whole, bytes } = file;
    const stamp = stampOf(baseName(path));
    if (stamp) this.#stamps.set(stamp.slice(11, 19), [...(this.#stamps.get(stamp.slice(11, 19)) ?? []), stamp]);
    const parts = mayHoldSeveral(dialect, path) ? incidentsIn(whole()) : undefined;
    if (!parts || parts.length === 1) {
      this.#reportIncident(file, path, 0, sink, bytes);
      return;
    }
    parts.forEach(({ text, line }, index) => {
      this.#reportIncident({ ...file, text, isWhole: true, whole: () => text }, `${path}:${line}`, index, sink);
    });
  }

  /** Learns the order of day and month from a summary, for the sake of others. */
  study(file: IbmFile): void {
    this.#datedRows(file);
  }

  reportSummary(file: IbmFile, sink: Sink): void {
    const { path } = file;
    const { dated, orders, strayLines } = this.#datedRows(file);
    for (const line of strayLines) sink.warn(`${path}:${line}: not a row of the summary; skipped.`);
    for (const { row, ...dates } of dated) {
      const moment = ({ date }: Witnessed): Moment => momentOf(date, orders, undefined, path, this.#options, sink);
      const key = this.#keys.get(row.keyText.replace(/\s+/g, ' ')) ?? keyOfText(row.keyText);
      // Counts restart with the server and carry on over midnight, so the first time names the series.
      const writer = `ibm ${dates.first.date.text}`;
      const covers = row.links.flatMap((link) => this.#uids.get(link) ?? []);
      sink.series({
        key,
        writer,
        message: '',
        count: row.count,
        first: moment(dates.first),
        last: moment(dates.last),
        covers,
      });
    }
  }

  #reportIncident(file: IbmFile, location: string, index: number, sink: Sink, bytes?: () => Buffer): void {
    const { path, dialect, whole } = file;
    let [incident, isWhole] = [splitIncident(file.text, dialect), file.isWhole];
    if (!incident) {
      sink.warn(
        `${location === path ? `${path}:1` : location}: the incident's header is cut short or damaged; skipped.`,
      );
      return;
    }
    const { key } = incident;
    // The root cause stands at the stack's end. One incident of each key is worth reading that far.
    if (!incident.dump && !isWhole && !this.#keys.has(keyTextOf(key))) {
      const longer = file.longer();
      [incident, isWhole] = [splitIncident(longer.text, dialect) ?? incident, longer.isWhole];
    }
    const name = baseName(path);
    const stamp = stampOf(name);
    const date = spelled(incident.date);
    const moment = momentOf(
      date,
      this.#settle([{ date, stamps: stamp ? [stamp] : [] }]),
      stamp,
      path,
      this.#options,
      sink,
    );
    // Two servers can give one name to different files, but hardly with the same key in the same millisecond.
    const uid = `${key.id}_${serialOf(name)}${index > 0 ? `#${index}` : ''}_${date.text.replace(/\D/g, '')}`;
    this.#keys.set(keyTextOf(key), key);
    if (index === 0) this.#uids.set(name, uid);

    const raw = (): string => textOf(whole, location);
    const load = (): IncidentRecord => {
      const full = splitIncident(raw(), dialect);
      if (!full) throw new StoreError(`${location} has changed, and no longer holds the incident.`);
      return recordOf(key, moment, uid, errorOf(full), full.dump?.());
    };
    const head = recordOf(key, moment, uid, errorOf(incident));
    if (!incident.dump && !isWhole) head.rootCause = undefined;
    sink.incident(head, foundIncident({ id: key.id, uid, ...moment, location }, load, raw, bytes));
  }

  #datedRows({ path, dialect, whole }: IbmFile): {
    dated: { row: SummaryRow; first: Witnessed; last: Witnessed }[];
    orders: Order[];
    strayLines: number[];
  } {
    const { rows, strayLines } = dialect === 'summary' ? parseSummary(whole()) : parseSummary6(whole());
    const own = stampOf(baseName(path)) ?? rolledAt(path);
    const dated = rows.map((row) => ({
      row,
      first: this.#witnessed(row.first, row, own),
      last: this.#witnessed(row.last, row, own),
    }));
    return { dated, orders: this.#settle(dated.flatMap(({ first, last }) => [first, last])), strayLines };
  }

  #witnessed(text: string, { links }: SummaryRow, own: string | undefined): Witnessed {
    const date = spelled(text);
    const sameSecond = this.#stamps.get([...date.readings.values()][0]?.slice(11, 19) ?? '') ?? [];
    return { date, stamps: [own, ...links.map(stampOf), ...sameSecond].filter((stamp) => stamp !== undefined) };
  }

  #settle(dates: Witnessed[]): Order[] {
    const orders = ordersOf(dates, this.#precedents, this.#options.dateOrder);
    const style = dates[0]?.date.style;
    if (orders.length === 1 && style)
      this.#precedents.set(style, new Set([...(this.#precedents.get(style) ?? []), ...orders]));
    return orders;
  }
}

function textOf(whole: () => string, location: string): string {
  try {
    return whole();
  } catch (failure) {
    throw unreadable(location, failure);
  }
}

/** The part of a name that the server made unique, which a copy's `(1)` or `- Copy` leaves as it is. */
function serialOf(name: string): string {
  return /(?:_[\da-f]{1,8})?_\d\d\.\d\d\.\d\d_[\d._]*\d/.exec(name)?.[0].slice(1) ?? name;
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
