import { counted, type Style, visible } from '../../print/text.js';
import { toJson } from '../../record/json.js';
import { addExamples, addReadingFlags, withStores } from '../flags/shared.js';
import type { Terminal } from '../output/terminal.js';
import { ago } from '../output/times.js';
import { padEnd, widthOf } from '../output/width.js';
import { type ProcessStatus, WriterStatuses } from '../query/processes.js';
import { StoreContents } from '../query/store-contents.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { CommandContext } from './context.js';

interface StatusFlags extends StoreFlags {
  json?: boolean;
}

const HEADER = ['HOST', 'PID', 'APPLICATION', 'STATE', 'PUBLISHED'];

/** A terminal shows every running process, and this many of the others. */
const MAX_ENDED = 5;

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addReadingFlags(
    program.command('status [stores...]').description('list the processes, and what each watches'),
  )
    .optionsGroup('Output:')
    .option('--json', 'print {"writers": [...]}')
    .action(async (paths, flags) => done(await status(withStores(paths, flags), terminal)));
  addExamples(command, 'ffdc status', 'kubectl logs app | ffdc status -');
}

async function status(flags: StatusFlags, terminal: Terminal): Promise<number> {
  const stores = new Stores(flags, terminal);
  const statuses = new WriterStatuses();
  await stores.read(new StoreContents(terminal, { only: () => false, onWriter: (one) => statuses.add(one) }));
  const writers = statuses.processes();
  const nothing = [
    `No process is known to write to ${visible(stores.label)}.`,
    'Start one with "ffdc run --auto -- <command>".',
    'One that writes to standard error shows there only after its first failure.',
  ];
  await terminal.print(flags.json ? [toJson({ writers })] : writers.length > 0 ? table(writers, terminal) : nothing);
  return 0;
}

function table(all: ProcessStatus[], { style, isInteractive, columns }: Terminal): string[] {
  const running = all.filter((one) => one.running).length;
  const shown = isInteractive ? all.slice(0, running + MAX_ENDED) : all;
  const rows = shown.map(cellsOf);
  const widths = HEADER.map((title, at) => Math.max(title.length, ...rows.map((row) => widthOf(row[at] as string))));
  const line = (cells: string[]): string =>
    cells
      .map((cell, at) => padEnd(cell, widths[at] as number))
      .join('  ')
      .trimEnd();
  const hidden = all.length - shown.length;
  return [
    style.bold(line(HEADER)),
    ...shown.flatMap((one, at) => [
      (one.running ? style.green : String)(line(rows[at] as string[])),
      ...detailsOf(one, style, isInteractive ? columns : Infinity),
    ]),
    ...(hidden > 0
      ? [style.dim(`… and ${counted(hidden, 'earlier process', 'earlier processes')}; use a pipe or --json`)]
      : []),
  ];
}

function cellsOf({ host, pid, appName, appVersion, running, lastPublished }: ProcessStatus): string[] {
  const application = [appName, appVersion].filter(Boolean).join(' ');
  const state = running === null ? 'unknown' : running ? 'running' : 'ended';
  return [host || '-', String(pid), application || '-', state, ago({ time: lastPublished }, Date.now())].map(visible);
}

function detailsOf({ auto, watching, left }: ProcessStatus, style: Style, width: number): string[] {
  const watched = auto ? ['uncaught errors', ...watching] : ['its own calls and adapters, without --auto'];
  const items = watched.map((what, at) => visible(what) + (at < watched.length - 1 ? ',' : ''));
  return [
    ...wrapItems('  watches ', items, width),
    ...left.flatMap(({ what, reason }) =>
      wrapItems('  left    ', visible(`${what}: ${reason}`).split(' '), width).map(style.yellow),
    ),
  ];
}

/** Puts as many items on a line as fit, and indents further lines by the label's width. */
function wrapItems(label: string, items: string[], width: number): string[] {
  const lines = [label];
  for (const item of items) {
    const last = lines.at(-1) as string;
    if (last === label || widthOf(`${last} ${item}`) <= width) lines[lines.length - 1] = `${last} ${item}`;
    else lines.push(`${' '.repeat(label.length)} ${item}`);
  }
  return lines;
}
