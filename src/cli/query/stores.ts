import { existsSync, statSync } from 'node:fs';
import { destinationOf } from '../../providers/destination.js';
import { openStores } from '../../readers/open.js';
import { type Reader, type ReadOptions, type Sink, StoreError } from '../../readers/reader.js';
import { StreamReader } from '../../readers/stream.js';
import { CliError, UsageError } from '../failure.js';
import { wrongValue } from '../flags/values.js';
import type { Terminal } from '../output/terminal.js';

export interface StoreFlags {
  store?: string[];
  zone?: string;
  encoding?: string;
  dateOrder?: string;
}

const DEFAULT_STORES = ['./ffdc', './logs/ffdc'];

/** What Windows and Java call the East Asian code pages. */
const CODE_PAGES = new Map([
  ['932', 'shift_jis'],
  ['936', 'gbk'],
  ['949', 'euc-kr'],
  ['950', 'big5'],
]);

/** The stores that a command works on. */
export class Stores {
  readonly readers: Reader[];
  readonly #terminal: Terminal;

  /** When following, a store need not exist yet, and each of the default places is watched. */
  constructor(flags: StoreFlags, terminal: Terminal, follow = false) {
    const options: ReadOptions = {
      follow,
      zone: checkedZone(flags.zone),
      encoding: checkedEncoding(flags.encoding),
      dateOrder: checkedOrder(flags.dateOrder),
    };
    const { env, stdin } = terminal.io;
    const named = namedStores(flags, env);
    if (named.includes(''))
      throw new UsageError('The path of a store is empty. Name a directory, a file, or - for standard input.');
    const [first, second] = named.length > 0 ? [] : DEFAULT_STORES.filter((path) => existsSync(path));
    if (second) terminal.warn(`${second} exists too, but only ${first} is read. Choose with --store.`);
    const usual = first ? [first] : [];
    const paths = named.length > 0 ? [...new Set(named)] : usual.length > 0 || !follow ? usual : DEFAULT_STORES;
    if (paths.length === 0) {
      throw new CliError(
        `No store at ${DEFAULT_STORES.join(' or ')}. Name one with --store <path>, or get one: start the service with "ffdc run --auto -- <command>", or with FFDC_LOG=./ffdc/.`,
      );
    }
    const missing = follow ? undefined : paths.find((path) => path !== '-' && isMissing(path));
    if (missing !== undefined) {
      const origin = flags.store?.length ? '' : ' (from FFDC_LOG)';
      throw new CliError(
        `No store at ${missing}${origin}: it does not exist. Check the path, or name another with --store <path>. A service makes its store at its first failure.`,
      );
    }
    this.readers = openStores(
      paths.filter((path) => path !== '-'),
      options,
    );
    if (paths.includes('-')) this.readers.push(new StreamReader('stdin', stdin, options));
    this.#terminal = terminal;
  }

  get label(): string {
    return this.readers.map(({ path }) => path).join(', ');
  }

  /** Of several stores, one that cannot be read costs only itself. */
  async read(sink: Sink): Promise<void> {
    const failures: StoreError[] = [];
    for (const reader of this.readers) {
      try {
        await reader.read(sink);
      } catch (failure) {
        if (!(failure instanceof StoreError)) throw failure;
        failures.push(failure);
      }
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

export function hasStore(flags: StoreFlags, env: NodeJS.ProcessEnv): boolean {
  return namedStores(flags, env).length > 0 || DEFAULT_STORES.some((path) => existsSync(path));
}

function namedStores({ store = [] }: StoreFlags, { FFDC_LOG: log }: NodeJS.ProcessEnv): string[] {
  if (store.length > 0) return store;
  return log !== undefined && 'path' in destinationOf(log, '.') ? [log.replace(/\\$/, '/')] : [];
}

/** A path that may not be looked at is not missing: reading it says why. */
function isMissing(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false }) === undefined;
  } catch {
    return false;
  }
}

function checkedZone(zone: string | undefined): string | undefined {
  try {
    // Some abbreviations are accepted as zones, which would bring back the guess that --zone is there to end.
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
    return encoding === undefined
      ? undefined
      : new TextDecoder(CODE_PAGES.get(encoding.toLowerCase().replace(/^(?:cp|ms)/, '')) ?? encoding).encoding;
  } catch {
    throw wrongValue(
      '--encoding',
      'an encoding such as shift_jis, gbk, euc-kr or windows-1251 (convert EBCDIC with iconv first)',
      encoding ?? '',
    );
  }
}
