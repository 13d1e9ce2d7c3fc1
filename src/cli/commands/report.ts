import { counted } from '../../print/text.js';
import { UsageError } from '../failure.js';
import type { FilterFlags } from '../flags/filters.js';
import { addExamples, addFilterFlags, addReadingFlags, redactFlag, withStores } from '../flags/shared.js';
import { writeOutput } from '../output/file.js';
import { htmlOf } from '../output/html.js';
import type { Terminal } from '../output/terminal.js';
import { Handover, type RedactFlags } from '../query/handover.js';
import type { KnownFlags } from '../query/known-file.js';
import { reportContent } from '../query/report-content.js';
import { Selection } from '../query/selection.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { CommandContext } from './context.js';

interface ReportFlags extends StoreFlags, FilterFlags, KnownFlags, RedactFlags {
  output?: string;
}

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addFilterFlags(
    addReadingFlags(program.command('report [stores...]').description('write one HTML page to pass on, redacted')),
  )
    .optionsGroup('Output:')
    .addOption(redactFlag())
    .option('-o, --output <file>', 'write to a file')
    .action(async (paths, flags) => done(await report(withStores(paths, flags), program.version() ?? '', terminal)));
  addExamples(command, 'ffdc report -o failures.html', 'ffdc report --since yesterday --unknown > outage.html');
}

async function report(flags: ReportFlags, version: string, terminal: Terminal): Promise<number> {
  if (flags.output === undefined && terminal.isInteractive)
    throw new UsageError('The report is a web page. Name a file for it: -o report.html');
  const handover = new Handover(flags, terminal);
  const selection = await Selection.of(flags, terminal, 'incidents');
  selection.handover = handover;
  const stores = new Stores(flags, terminal);
  await stores.read(selection.contents);
  handover.warnOfUnusedNames(terminal);
  const data = { ...reportContent(selection, stores, handover, terminal), made: new Date().toISOString(), version };
  await writeOutput(flags.output, htmlOf(data), stores, terminal);
  for (const omission of data.omissions) terminal.inform(omission);
  if (flags.output !== undefined && flags.output !== '-') {
    const incidents = data.keys.reduce((sum, key) => sum + key.incidents.length, 0);
    terminal.inform(
      `wrote ${counted(data.keys.length, 'key')} and ${counted(incidents, 'incident')} to ${flags.output}.`,
    );
  }
  return 0;
}
