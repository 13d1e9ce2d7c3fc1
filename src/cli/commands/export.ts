import { counted } from '../../print/text.js';
import { countsRecord, rowOfSeries, type Series } from '../../record/counts.js';
import { groupBy } from '../../record/group.js';
import { toJson } from '../../record/json.js';
import { redactIncident, redactKey, redactText } from '../../render/redaction/record.js';
import type { FilterFlags } from '../flags/filters.js';
import { examples, filtering, reading, withStores } from '../flags/shared.js';
import { writeOutput } from '../output/file.js';
import type { Terminal } from '../output/terminal.js';
import { loadOrWarn } from '../query/kept-incidents.js';
import type { KnownFlags } from '../query/known-file.js';
import { Selection } from '../query/selection.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { Context } from './context.js';

interface ExportFlags extends StoreFlags, FilterFlags, KnownFlags {
  output?: string;
}

export function declare({ program, terminal, done }: Context): void {
  const command = filtering(
    reading(program.command('export [stores...]').description('write entries and incidents to one file, redacted')),
  )
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write to a file, zipped if it ends in .gz')
    .action(async (paths, flags) => done(await exportStore(withStores(paths, flags), terminal)));
  examples(command, 'ffdc export --since yesterday -o outage.jsonl.gz');
}

async function exportStore(flags: ExportFlags, terminal: Terminal): Promise<number> {
  const selection = await Selection.of(flags, terminal, 'incidents');
  const stores = new Stores(flags, terminal);
  await stores.read(selection.contents);
  const { contents, kept, filter } = selection;
  const entries = selection.entries();
  let incidents = 0;

  function* records(): Generator<string> {
    // A secret that only an incident's fields give away must not stay in the counts' copy of its message.
    const masked = new Map<string, string>();
    for (const { id } of entries) {
      for (const found of kept.of(id)) {
        const incident = loadOrWarn(found, terminal);
        if (!incident || !filter.hasVersion({ appVersion: incident.process?.app?.version })) continue;
        const redacted = redactIncident(incident);
        masked.set(incident.message, redacted.message).set(incident.rootCause ?? '', redacted.rootCause ?? '');
        incidents++;
        yield `${toJson(redacted)}\n`;
      }
    }
    // Each writer's counts stay its own, so the export merges with the store that it came from and adds nothing.
    const mask = (text: string): string => masked.get(text) ?? redactText(text);
    const series = entries.flatMap(({ id }) => contents.merge.series(id)).filter((one) => filter.hasVersion(one));
    const redacted = series.map(
      (one): Series => ({
        ...one,
        key: redactKey(one.key),
        message: mask(one.message),
        rootCause: one.rootCause && mask(one.rootCause),
      }),
    );
    const time = new Date().toISOString();
    for (const ofWriter of groupBy(redacted, ({ writer }) => writer)) {
      const [{ writer: id, host, appVersion: version }] = ofWriter;
      const status = { writer: { id, host, app: { version } }, time, ended: true, applied: [] };
      yield `${toJson(countsRecord(status, ofWriter.map(rowOfSeries)))}\n`;
    }
  }

  await writeOutput(flags.output, records(), stores, terminal);
  if (flags.output !== undefined && flags.output !== '-') {
    terminal.tell(
      `exported ${counted(entries.length, 'key')} and ${counted(incidents, 'incident')} to ${flags.output}.`,
    );
  }
  return 0;
}
