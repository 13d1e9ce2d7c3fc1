import { Option } from 'commander';
import { isToday } from 'date-fns/isToday';
import { lightFormat } from 'date-fns/lightFormat';
import { printIncident } from '../../print/incident.js';
import { visible } from '../../print/text.js';
import type { FoundIncident } from '../../readers/reader.js';
import { comparePlaces } from '../../record/counts/merge.js';
import type { MergedEntry } from '../../record/counts/merged-entry.js';
import type { IncidentRecord } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { epochOf } from '../../record/moment.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { KnownProblems } from '../../similarity/known-problems.js';
import { Filter, type FilterFlags } from '../flags/filters.js';
import { addExamples, addFilterFlags, addReadingFlags, withStores } from '../flags/shared.js';
import { parseCount } from '../flags/values.js';
import { factsOf } from '../output/incident.js';
import { messageOf } from '../output/listing.js';
import { keyLine, messageLine } from '../output/narrow.js';
import type { Terminal } from '../output/terminal.js';
import { widthOf } from '../output/width.js';
import { follow } from '../query/following.js';
import { KeptIncidents, loadOrWarn } from '../query/kept-incidents.js';
import { type KnownFlags, knownRecords } from '../query/known-file.js';
import { StoreContents } from '../query/store-contents.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { CommandContext } from './context.js';

interface TailFlags extends StoreFlags, FilterFlags, KnownFlags {
  lines?: string;
  full?: boolean;
  json?: boolean;
}

interface Match {
  incident: IncidentRecord;
  location: string;
  entry: MergedEntry;
  known: KnownProblem | undefined;
}

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addFilterFlags(
    addReadingFlags(program.command('tail [stores...]').description('print new incidents as they come')),
  )
    .optionsGroup('Output:')
    .option('-n, --lines <n>', 'earlier incidents first (default: 5; 0 with --json)')
    .option('--full', 'print each incident whole')
    .addOption(new Option('--json', 'print one record a line').conflicts('full'))
    .action(async (paths, flags) => done(await tail(withStores(paths, flags), terminal)));
  addExamples(command, 'ffdc tail --source Orders --full', 'kubectl logs -f app | ffdc tail -');
}

async function tail(flags: TailFlags, terminal: Terminal): Promise<number> {
  const earlierCount = flags.lines === undefined ? (flags.json ? 0 : 5) : parseCount('-n', flags.lines, 0);
  const filter = new Filter(flags, terminal);
  const stores = new Stores(flags, terminal, true);
  const problems = new KnownProblems(knownRecords(flags, terminal));

  const seen = new Set<string>();
  const earlier = new KeptIncidents(Math.max(1, earlierCount));
  const fresh: FoundIncident[] = [];
  let isCatchingUp = true;
  const isEarlier = (found: FoundIncident): boolean => {
    // Incidents count as new if they come from standard input (unless -n is given), or occurred since tail started.
    if (!isCatchingUp || (flags.lines === undefined && /^stdin(?::\d+)?$/.test(found.location))) return false;
    return !(found.time !== null && epochOf(found) >= performance.timeOrigin && epochOf(found) <= Date.now());
  };
  const contents = new StoreContents(terminal, {
    onIncident(found, head) {
      if (seen.has(found.uid) || (head && !filter.passesIncident(head))) return;
      seen.add(found.uid);
      if (!isEarlier(found)) fresh.push(found.keep());
      else if (earlierCount > 0) earlier.add(found);
    },
  });
  const match = (found: FoundIncident): Match | undefined => {
    const incident = loadOrWarn(found, terminal);
    const entry = contents.merge.entry(found.id);
    if (!incident || !entry || !filter.passesIncident(incident) || !filter.passesTotals(entry)) return undefined;
    const known = problems.match(incident);
    return known && !known.regressed && flags.unknown
      ? undefined
      : { incident, location: found.location, entry, known };
  };

  await follow(stores, contents, terminal, async (isFirst) => {
    isCatchingUp = false;
    const matches: Match[] = [];
    for (const found of earlier.takeAll().reverse()) {
      const one = matches.length < earlierCount && match(found);
      if (one) matches.unshift(one);
    }
    for (const one of matches) await terminal.write(render(one, flags, terminal));
    if (isFirst && terminal.io.stderr.isTTY) terminal.inform(`following ${stores.label}. Ctrl-C stops.`);
    for (const found of fresh.splice(0).sort(comparePlaces)) {
      const one = match(found);
      if (one) await terminal.write(render(one, flags, terminal));
    }
  });
  return 0;
}

function render({ incident, location, entry, known }: Match, flags: TailFlags, terminal: Terminal): string {
  const { style, columns, isInteractive } = terminal;
  if (flags.json) return `${toJson({ ...incident, location, known })}\n`;
  if (flags.full) return `${printIncident(incident, style, factsOf(entry, known, style, Date.now()), location)}\n`;
  const message = messageOf({ ...incident, known });
  if (!isInteractive) {
    return `${style.dim(incident.time ?? visible(incident.localTime ?? 'unknown'))}  ${incident.id}  ${style.red(visible(incident.key))}  ${message}\n`;
  }
  const start = `${clockOf(incident)} ${incident.id.slice(0, columns < 100 ? 8 : 12)}`;
  const room = columns - start.length - 2;
  const key = keyLine(incident, Math.max(Math.floor(room / 2), room - widthOf(message)));
  return `${style.dim(start)} ${style.red(key)} ${messageLine({ ...incident, known }, room - widthOf(key), style)}\n`;
}

/** This machine's time of day for today's incidents, and the date for others. */
function clockOf(incident: IncidentRecord): string {
  const epoch = epochOf(incident);
  if (Number.isNaN(epoch)) return 'unknown';
  return lightFormat(epoch, isToday(epoch) ? 'HH:mm:ss' : 'yyyy-MM-dd');
}
