import { ChangeTracker } from '../../readers/change-tracker.js';
import { DISK } from '../../readers/files.js';
import { openStores, openStream } from '../../readers/open.js';
import { type Reader, type ReadOptions, type Sink, StoreError } from '../../readers/reader.js';
import { wrongValue } from '../flags/values.js';
import type { Terminal } from '../output/terminal.js';
import { storePaths } from './store-paths.js';

export interface StoreFlags {
  store?: string[];
  zone?: string;
  encoding?: string;
  dateOrder?: string;
}

/** The `TextDecoder` labels of code pages that Windows and Java know by number. */
const CODE_PAGES = new Map([
  ['932', 'shift_jis'],
  ['936', 'gbk'],
  ['949', 'euc-kr'],
  ['950', 'big5'],
  ['943', 'shift_jis'],
  ['874', 'windows-874'],
  ['65001', 'utf-8'],
]);

/** The stores that a command works on. */
export class Stores {
  readonly readers: Reader[];
  readonly changes = new ChangeTracker();
  readonly #terminal: Terminal;
  /** Whether a store is being typed or pasted into a terminal, where the progress line would overwrite it. */
  readonly #isTyped: boolean;

  /** When following, a store need not exist yet, and each of the default places is watched. */
  constructor(flags: StoreFlags, terminal: Terminal, follow = false) {
    const options: ReadOptions = {
      files: DISK,
      follow,
      changes: follow ? this.changes : undefined,
      zone: checkedZone(flags.zone),
      encoding: checkedEncoding(flags.encoding),
      dateOrder: checkedOrder(flags.dateOrder),
    };
    const paths = storePaths(flags.store ?? [], terminal, follow);
    this.readers = openStores(
      paths.filter((path) => path !== '-'),
      options,
    );
    if (paths.includes('-')) this.readers.push(openStream('stdin', terminal.io.stdin, options));
    this.#terminal = terminal;
    this.#isTyped = paths.includes('-') && terminal.io.stdin.isTTY === true;
  }

  get label(): string {
    return this.readers.map(({ path }) => path).join(', ');
  }

  /** Reads every store. One that cannot be read is reported to `sink`, and this throws only if all of them fail. */
  async read(sink: Sink): Promise<void> {
    const failures: StoreError[] = [];
    // A reader reports no progress while it waits for a slow stream, so a timer keeps the progress line showing.
    const ticker = this.#isTyped ? undefined : setInterval(() => sink.progress(0, 0), 250).unref();
    try {
      for (const reader of this.readers) {
        await reader.read(sink).catch((failure: unknown) => {
          if (!(failure instanceof StoreError)) throw failure;
          failures.push(failure);
        });
      }
    } finally {
      clearInterval(ticker);
    }
    const fatal = failures.length === this.readers.length ? failures.pop() : undefined;
    for (const { message } of failures) sink.failed(message);
    this.#terminal.endWarnings();
    this.#terminal.endProgress();
    if (fatal) throw fatal;
  }

  close(): void {
    for (const reader of this.readers) reader.close?.();
  }
}

function checkedZone(zone: string | undefined): string | undefined {
  try {
    // `Intl` accepts some ambiguous abbreviations, such as CST. Refuse them, since --zone is there to resolve those.
    if (zone !== undefined && (!/\/|^(?:UTC|GMT)$/i.test(zone) || !new Intl.DateTimeFormat('en', { timeZone: zone })))
      throw new RangeError();
    return zone;
  } catch {
    throw wrongValue('--zone', 'an IANA name, such as America/Chicago or Asia/Shanghai', zone ?? '');
  }
}

function checkedOrder(order: string | undefined): ReadOptions['dateOrder'] {
  if (order === undefined || order === 'dmy' || order === 'mdy' || order === 'ymd') return order;
  throw wrongValue('--date-order', 'dmy, mdy or ymd', order);
}

function checkedEncoding(encoding: string | undefined): string | undefined {
  try {
    return encoding === undefined ? undefined : new TextDecoder(labelOf(encoding)).encoding;
  } catch {
    throw wrongValue(
      '--encoding',
      'an encoding such as shift_jis, gbk, euc-kr or windows-1251 (convert EBCDIC with iconv first)',
      encoding ?? '',
    );
  }
}

function labelOf(encoding: string): string {
  const number = /^(?:x-)?(?:cp|ms|ibm|win(?:dows)?)?[-_]?(\d+)c?$/i.exec(encoding)?.[1] ?? '';
  return CODE_PAGES.get(number) ?? (/^125\d$/.test(number) ? `windows-${number}` : encoding.replace(/^euc_/i, 'euc-'));
}
