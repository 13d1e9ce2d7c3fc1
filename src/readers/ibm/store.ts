import type { IncidentRecord } from '../../record/incident.js';
import { type Key, makeKey } from '../../record/key.js';
import type { Moment } from '../../record/moment.js';
import { foundIncident, type ReadOptions, type Sink, StoreError, unreadable } from '../reader.js';
import { type DateOrder, type HintedDate, momentOf, parseIbmDate, possibleOrders } from '../time/locale-dates.js';
import { baseName, type Dialect, timeInName } from './dialect.js';
import { errorOf, incidentsIn, mayHoldSeveral, recordOf, splitIncident } from './incident.js';
import { parseSummary, parseSummary6, type SummaryRow } from './summary.js';

/** One file of an IBM store: the text that has been read so far, and methods to read more. */
export interface IbmFile {
  path: string;
  dialect: Dialect;
  text: string;
  isWhole: boolean;
  whole(): string;
  /** Reads enough of the file to include its whole stack. */
  readStack(): { text: string; isWhole: boolean };
  bytes?(): Buffer;
}

/** Converts one store's files to records. Report incidents first: the summaries' keys and dates depend on them. */
export class IbmStore {
  readonly #options: ReadOptions;
  readonly #keys = new Map<string, Key>();
  readonly #uids = new Map<string, string>();
  readonly #ordersByStyle = new Map<string, Set<DateOrder>>();
  /** The times in the incident files' names, keyed by time of day. */
  readonly #nameTimes = new Map<string, string[]>();

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  reportIncidents(file: IbmFile, sink: Sink): void {
    const { path, dialect, whole, bytes } = file;
    const nameTime = timeInName(baseName(path));
    const clock = nameTime?.slice(11, 19) ?? '';
    if (nameTime) this.#nameTimes.set(clock, [...(this.#nameTimes.get(clock) ?? []), nameTime]);
    const parts = mayHoldSeveral(dialect, path) ? incidentsIn(whole()) : undefined;
    if (!parts || parts.length === 1) {
      this.#reportIncident(file, path, 0, sink, bytes);
      return;
    }
    parts.forEach(({ text, line }, index) => {
      this.#reportIncident({ ...file, text, isWhole: true, whole: () => text }, `${path}:${line}`, index, sink);
    });
  }

  /** Learns the order of day and month from a summary, for use in the other summaries. */
  learnDateOrder(file: IbmFile): void {
    this.#datedRows(file);
  }

  reportSummary(file: IbmFile, sink: Sink): void {
    const { path } = file;
    const { dated, orders, unknownLines } = this.#datedRows(file);
    for (const line of unknownLines) sink.warn(`${path}:${line}: not a row of the summary; skipped.`);
    for (const { row, ...dates } of dated) {
      const moment = ({ date }: HintedDate): Moment => momentOf(date, orders, undefined, path, this.#options, sink);
      const key = this.#keys.get(row.keyText.replace(/\s+/g, ' ')) ?? keyOfText(row.keyText);
      // Counts restart with the server but not at midnight, so the time of first occurrence identifies the series.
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
    // The root cause is at the end of the stack. Only one incident of each key is read that far.
    if (!incident.dump && !isWhole && !this.#keys.has(keyTextOf(key))) {
      const readStack = file.readStack();
      [incident, isWhole] = [splitIncident(readStack.text, dialect) ?? incident, readStack.isWhole];
    }
    const name = baseName(path);
    const nameTime = timeInName(name);
    const date = parseIbmDate(incident.date);
    const orders = this.#resolveOrders([{ date, nameTimes: nameTime ? [nameTime] : [] }]);
    const moment = momentOf(date, orders, nameTime, path, this.#options, sink);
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
    dated: { row: SummaryRow; first: HintedDate; last: HintedDate }[];
    orders: DateOrder[];
    unknownLines: number[];
  } {
    const { rows, unknownLines } = dialect === 'summary' ? parseSummary(whole()) : parseSummary6(whole());
    const summaryTime = timeInName(baseName(path)) ?? rotationTime(path);
    const dated = rows.map((row) => ({
      row,
      first: this.#withHints(row.first, row, summaryTime),
      last: this.#withHints(row.last, row, summaryTime),
    }));
    return { dated, orders: this.#resolveOrders(dated.flatMap(({ first, last }) => [first, last])), unknownLines };
  }

  #withHints(text: string, { links }: SummaryRow, summaryTime: string | undefined): HintedDate {
    const date = parseIbmDate(text);
    const sameSecond = this.#nameTimes.get([...date.localTimes.values()][0]?.slice(11, 19) ?? '') ?? [];
    const nameTimes = [summaryTime, ...links.map(timeInName), ...sameSecond].filter((time) => time !== undefined);
    return { date, nameTimes };
  }

  #resolveOrders(dates: HintedDate[]): DateOrder[] {
    const orders = possibleOrders(dates, this.#ordersByStyle, this.#options.dateOrder);
    const style = dates[0]?.date.style;
    if (orders.length === 1 && style)
      this.#ordersByStyle.set(style, new Set([...(this.#ordersByStyle.get(style) ?? []), ...orders]));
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

/** The part of a file's name that the server made unique. A copy's `(1)` or `- Copy` does not change it. */
function serialOf(name: string): string {
  return /(?:_[\da-f]{1,8})?_\d\d\.\d\d\.\d\d_[\d._]*\d/.exec(name)?.[0].slice(1) ?? name;
}

function keyTextOf({ exception, sourceId, probeId }: Key): string {
  return `${exception} ${sourceId} ${probeId}`.replace(/\s+/g, ' ').trim();
}

/** Splits the key of a row that has no incident: the first word is the exception, and the last the probe. */
function keyOfText(text: string): Key {
  const [exception = '', ...words] = text.split(' ');
  const probeId = words.length > 1 ? (words.pop() as string) : '';
  return makeKey({ sourceId: words.join(' ').trim(), probeId, exception });
}

/** A rotated WebSphere summary has the time of the rotation in its name. */
function rotationTime(path: string): string | undefined {
  const epoch = /\.(\d{13})\.txt$/.exec(baseName(path))?.[1];
  return epoch && new Date(Number(epoch)).toISOString().slice(0, -1);
}
