import { Option } from 'commander';
import { counted, grouped, PLAIN, visible } from '../../print/text.js';
import { firstSeenOf, lastSeenOf } from '../../record/counts/merged-entry.js';
import { toJson } from '../../record/json.js';
import { compareMoments, compareText } from '../../record/moment.js';
import type { FilterFlags } from '../flags/filters.js';
import { addExamples, addFilterFlags, addReadingFlags, redactFlag, withStores } from '../flags/shared.js';
import { parseCount, wrongValue } from '../flags/values.js';
import { plainCauses, screenCauses } from '../output/causes.js';
import { type ListedEntry, plainListing } from '../output/listing.js';
import { OutputClosed, type Terminal } from '../output/terminal.js';
import { clip } from '../output/width.js';
import type { RedactFlags } from '../query/handover.js';
import type { KnownFlags } from '../query/known-file.js';
import { Selection } from '../query/selection.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { CommandContext } from './context.js';

interface SummaryFlags extends StoreFlags, FilterFlags, KnownFlags, RedactFlags {
  by?: string;
  sort?: string;
  limit?: string;
  json?: boolean;
  csv?: boolean;
  watch?: boolean;
  check?: boolean;
  output?: string;
}

type CompareEntries = (a: ListedEntry, b: ListedEntry) => number;

const ORDERS = new Map<string, CompareEntries>([
  ['count', (a, b) => b.count - a.count],
  ['first', (a, b) => compareMoments(firstSeenOf(b), firstSeenOf(a))],
  ['last', (a, b) => compareMoments(lastSeenOf(b), lastSeenOf(a))],
  ['source', (a, b) => compareText(a.sourceId.toLowerCase(), b.sourceId.toLowerCase())],
]);

const AUTO_HINT =
  'To capture the errors that an application handles too, start it with\n"ffdc run --auto -- <command>". "ffdc status" tells whether that is on.\n';

/** The lines of a screen that are not rows: the header, the footer, the command and the next prompt. */
const SCREEN_MARGIN_LINES = 5;

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addReadingFlags(
    program.command('summary [stores...]').description('list the failures (the default command)'),
  );
  addFilterFlags(command)
    .optionsGroup('Output:')
    .option('--by <what>', 'key (default), or cause to group the keys')
    .option('--sort <by>', 'count (default), first, last or source')
    .option('--limit <n>', 'only the top n entries')
    .option('--json', 'print {"entries": [...]}')
    .addOption(new Option('--csv', 'print CSV for a spreadsheet').conflicts('json'))
    .addOption(redactFlag())
    .option('-o, --output <file>', 'write to a file')
    .addOption(new Option('--watch', 'keep the table live').conflicts(['csv', 'check', 'output']))
    .option('--check', 'exit 1 if any entry is left, for CI')
    .action(async (paths, flags) => done(await summary(withStores(paths, flags), terminal)));
  addExamples(command, 'ffdc summary --since 2h --by cause', 'ffdc summary --new-in 2.4.0 --unknown');
}

async function summary(flags: SummaryFlags, terminal: Terminal): Promise<number> {
  const order = ORDERS.get(flags.sort ?? 'count');
  if (!order) throw wrongValue('--sort', 'count, first, last or source', flags.sort ?? '');
  const limit = flags.limit === undefined ? undefined : parseCount('--limit', flags.limit, 0);
  const isByCause = flags.by === 'cause';
  if (!isByCause && (flags.by ?? 'key') !== 'key') throw wrongValue('--by', 'key or cause', flags.by ?? '');
  const isHandedOn = flags.csv || flags.redact;
  const handover = isHandedOn ? new (await import('../query/handover.js')).Handover(flags, terminal) : undefined;
  const incidents = handover || isByCause ? 'newest' : 'entries';
  const selection = await Selection.of(flags, terminal, incidents, flags.json ? 'locations' : 'entries');
  selection.handover = handover;
  const stores = new Stores(flags, terminal, flags.watch);
  const byCause = isByCause ? (await import('../query/by-cause.js')).byCauseIn(selection) : undefined;
  const sorted = (): ListedEntry[] =>
    selection.entries().sort((a, b) => order(a, b) || compareText(a.key, b.key) || compareText(a.id, b.id));

  const render = async (stored: ListedEntry[]): Promise<string> => {
    const entries = stored.map((entry) => selection.redacted(entry));
    const groups = byCause?.(entries);
    const causes = groups?.slice(0, limit);
    const shown = causes?.flatMap((group) => group.entries) ?? entries.slice(0, limit);
    if (flags.json) return `${toJson(causes ? { causes } : { entries: shown })}\n`;
    if (flags.csv) return (await import('../output/csv.js')).csvOf(shown, causes);
    const nothing = selection.contents.merge.isEmpty
      ? `No failures are recorded in ${stores.label}.`
      : 'No entries match the filters.';
    const isScreen = terminal.isInteractive && flags.output === undefined;
    const hint = isScreen && selection.contents.merge.isEmpty ? AUTO_HINT : '';
    if (entries.length === 0) return `${visible(nothing)}\n${hint}`;
    if (isScreen && !groups) return textOf(await screenOf(entries, limit, terminal));
    const style = flags.output ? PLAIN : terminal.style;
    const screen = { columns: terminal.columns, rows: terminal.rows - SCREEN_MARGIN_LINES, style };
    if (isScreen && groups) return textOf(screenCauses(groups, limit, screen, Date.now()));
    return textOf(causes ? plainCauses(causes, style, Date.now()) : plainListing(shown, style, Date.now()));
  };

  if (flags.watch) {
    await (await import('./summary-watch.js')).watchSummary(
      stores,
      selection.contents,
      terminal,
      !flags.json,
      sorted,
      render,
    );
    return 0;
  }
  await stores.read(selection.contents);
  handover?.warnOfUnusedNames(terminal);
  const entries = sorted();
  const text = await render(entries);
  if (flags.output === undefined)
    await terminal
      .write(text)
      .catch((failure) => (flags.check && failure instanceof OutputClosed ? undefined : Promise.reject(failure)));
  else await (await import('../output/file.js')).writeOutput(flags.output, [text], stores, terminal);
  if (!flags.check || (entries.length === 0 && selection.contents.isComplete)) return 0;
  const regressed = entries.filter(({ known }) => known?.regressed).length;
  const why =
    entries.length > 0
      ? `${counted(entries.length, 'entry', 'entries')} left after the filters${regressed > 0 ? `, ${grouped(regressed)} regressed` : ''}`
      : 'a store could not be read';
  terminal.inform(`check failed: ${why}.`);
  return 1;
}

function textOf(lines: readonly string[]): string {
  return `${lines.join('\n')}\n`;
}

async function screenOf(
  entries: ListedEntry[],
  limit: number | undefined,
  { columns, rows, style }: Terminal,
): Promise<string[]> {
  const { terminalTable } = await import('../output/table.js');
  const shown = entries.slice(0, limit ?? Math.max(3, Math.floor((rows - SCREEN_MARGIN_LINES) / 2)));
  const total = entries.reduce((sum, { count }) => sum + count, 0);
  const hidden = entries.length - shown.length;
  const footer = [
    hidden > 0
      ? `… ${grouped(hidden)} more of ${counted(entries.length, 'key')}; use --limit, a filter or a pipe`
      : `${counted(entries.length, 'key')}, ${counted(total, 'occurrence')}`,
    ...(shown.some((entry) => entry.countIsLowerBound) ? ['≥ at least'] : []),
    ...(shown.some((entry) => entry.lastSeenLocal) ? ['~ zone unknown'] : []),
  ];
  return [...terminalTable(shown, columns, style, Date.now()), style.dim(clip(footer.join(' · '), columns))];
}
