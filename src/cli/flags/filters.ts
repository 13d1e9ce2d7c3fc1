import type { Series } from '../../record/counts/counts.js';
import type { Merge } from '../../record/counts/merge.js';
import { firstSeenOf, lastSeenOf, type MergedEntry } from '../../record/counts/merged-entry.js';
import type { Key } from '../../record/key.js';
import { epochOf, type Moment } from '../../record/moment.js';
import { UsageError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { parseTime } from './times.js';
import { parseCount } from './values.js';

const FILTERS = [
  'source',
  'probe',
  'exception',
  'grep',
  'since',
  'until',
  'minCount',
  'appVersion',
  'newIn',
  'unknown',
] as const;

export type FilterFlags = { [Name in (typeof FILTERS)[number]]?: Name extends 'unknown' ? boolean : string };

type KeyAndMessage = Key & { message: string; rootCause?: string };

/** The filter flags, which combine. `--unknown` needs incidents, so the commands apply it themselves. */
export class Filter {
  readonly #flags: FilterFlags;
  readonly #tests: ((item: KeyAndMessage) => boolean)[] = [];
  readonly #since: number | undefined;
  readonly #until: number | undefined;
  readonly #minCount: number;

  constructor(flags: FilterFlags, terminal: Terminal) {
    const since = flags.since === undefined ? undefined : parseTime('--since', flags.since, 'start', terminal);
    const until = flags.until === undefined ? undefined : parseTime('--until', flags.until, 'end', terminal);
    if ((since ?? -Infinity) > (until ?? Infinity))
      throw new UsageError(`--since ${flags.since} is later than --until ${flags.until}. Swap them.`);
    [this.#flags, this.#since, this.#until] = [flags, since, until];
    this.#minCount = flags.minCount === undefined ? 0 : parseCount('--min-count', flags.minCount, 0);
    const { source, probe, exception, grep } = flags;
    // A probe is often a line number, and 4 should not find 42.
    for (const [field, text, whole] of [
      ['sourceId', source, false],
      ['probeId', probe, true],
      ['exception', exception, false],
    ] as const) {
      const pattern = text === undefined ? undefined : wildcard(text, whole);
      if (pattern) this.#tests.push((item) => pattern.test(item[field]));
    }
    const patterns = grep === undefined ? undefined : [new RegExp(escaped(grep), 'i'), ...asRegExp(grep)];
    if (patterns) {
      this.#tests.push(({ key, message, rootCause = '' }) =>
        [key, message, rootCause].some((text) => patterns.some((pattern) => pattern.test(text))),
      );
    }
  }

  /** The filters in force, written as command-line flags. */
  asFlags(): string[] {
    return FILTERS.flatMap((name) => {
      const [flag, value] = [`--${name.replace(/[A-Z]/, '-$&').toLowerCase()}`, this.#flags[name]];
      if (typeof value !== 'string') return value ? [flag] : [];
      return [`${flag} ${/^[\w.:+-]+$/.test(value) ? value : JSON.stringify(value)}`];
    });
  }

  /** The entries that pass the filters. With `--app-version`, their counts are that version's alone. */
  entries(merge: Merge, terminal: Terminal): MergedEntry[] {
    const { appVersion, newIn } = this.#flags;
    const all = appVersion === undefined || newIn !== undefined ? merge.entries() : undefined;
    const fresh =
      newIn === undefined ? undefined : new Set(all?.filter((entry) => this.#isNew(entry)).map(({ id }) => id));
    const entries = appVersion === undefined ? (all ?? []) : merge.entries((series) => this.hasVersion(series));
    if (fresh?.size === 0 || entries.length === 0) warnOfVersion(appVersion ?? newIn, all ?? merge.entries(), terminal);
    return entries.filter((entry) => {
      const isInTime = this.#overlaps(firstSeenOf(entry), lastSeenOf(entry));
      return (
        isInTime &&
        entry.count >= this.#minCount &&
        fresh?.has(entry.id) !== false &&
        this.#tests.every((test) => test(entry))
      );
    });
  }

  hasVersion({ appVersion }: Pick<Series, 'appVersion'>): boolean {
    return this.#flags.appVersion === undefined || appVersion === this.#flags.appVersion;
  }

  /** Applies the filters that need only the incident: time, version and text. */
  passesIncident(head: KeyAndMessage & Moment & { process?: { app?: { version?: string } } }): boolean {
    const appVersion = head.process?.app?.version;
    return this.#overlaps(head, head) && this.hasVersion({ appVersion }) && this.#tests.every((test) => test(head));
  }

  /** Applies the filters that need the key's entry: `--min-count` and `--new-in`. */
  passesTotals(entry: MergedEntry): boolean {
    return entry.count >= this.#minCount && (this.#flags.newIn === undefined || this.#isNew(entry));
  }

  #isNew({ appVersions }: MergedEntry): boolean {
    const versions = Object.keys(appVersions);
    return versions.length === 1 && versions[0] === this.#flags.newIn;
  }

  #overlaps(first: Moment, last: Moment): boolean {
    return (
      (this.#since === undefined || epochOf(last) >= this.#since) &&
      (this.#until === undefined || epochOf(first) <= this.#until)
    );
  }
}

/** Warns of a version that no entry has. A misspelt version would otherwise look like one without failures. */
function warnOfVersion(version: string | undefined, entries: readonly MergedEntry[], terminal: Terminal): void {
  if (version === undefined || entries.length === 0) return;
  const versions = [...new Set(entries.flatMap(({ appVersions }) => Object.keys(appVersions)))].sort();
  if (versions.includes(version)) return;
  const recorded =
    versions.length > 0
      ? `The versions recorded are ${versions.slice(-20).join(', ')}.`
      : 'The store records no application versions.';
  terminal.warn(`nothing was recorded for version ${version}. ${recorded}`);
}

function wildcard(text: string, isWhole: boolean): RegExp {
  const pattern = text.split(/\*+/).map(escaped).join('.*');
  return new RegExp(isWhole ? `^${pattern}$` : pattern, 'is');
}

function escaped(text: string): string {
  return text.replace(/[\\^$.|?*+()[\]{}]/g, '\\$&');
}

function asRegExp(text: string): RegExp[] {
  try {
    return [new RegExp(text, 'i')];
  } catch {
    // Text that is not a valid RegExp is searched for only as plain text.
    return [];
  }
}
