import { counted } from '../../print/text.js';
import { countsRecord, rowOfSeries, type Writer } from '../../record/counts/counts.js';
import { toJson } from '../../record/json.js';
import type { Key } from '../../record/key.js';
import type { FilterFlags } from '../flags/filters.js';
import { addExamples, addFilterFlags, addReadingFlags, redactFlag, withStores } from '../flags/shared.js';
import { writeOutput } from '../output/file.js';
import type { Terminal } from '../output/terminal.js';
import { Handover, type RedactFlags } from '../query/handover.js';
import { loadOrWarn } from '../query/kept-incidents.js';
import type { KnownFlags } from '../query/known-file.js';
import { Selection } from '../query/selection.js';
import { SpooledTexts } from '../query/spooled-texts.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { CommandContext } from './context.js';

interface ExportFlags extends StoreFlags, FilterFlags, KnownFlags, RedactFlags {
  output?: string;
}

const BATCH_CHARS = 32 * 1024;

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addFilterFlags(
    addReadingFlags(
      program.command('export [stores...]').description('write entries and incidents to one file, redacted'),
    ),
  )
    .optionsGroup('Output:')
    .addOption(redactFlag())
    .option('-o, --output <file>', 'write to a file, zipped if it ends in .gz')
    .action(async (paths, flags) => done(await exportStore(withStores(paths, flags), terminal)));
  addExamples(
    command,
    'ffdc export --since yesterday -o outage.jsonl.gz',
    'ffdc export --redact email,address -o outage.jsonl',
  );
}

async function exportStore(flags: ExportFlags, terminal: Terminal): Promise<number> {
  const handover = new Handover(flags, terminal);
  const selection = await Selection.of(flags, terminal, 'incidents');
  selection.handover = handover;
  const stores = new Stores(flags, terminal);
  await stores.read(selection.contents);
  handover.warnOfUnusedNames(terminal);
  const entries = selection.entries();
  let incidents = 0;

  function* records(): Generator<string> {
    for (const [index, { id }] of entries.entries()) {
      const ofKey = selection.kept.of(id);
      for (const [done, found] of ofKey.entries()) {
        terminal.progressIn('Exporting', (index + done / ofKey.length) / entries.length);
        const incident = loadOrWarn(found, terminal);
        if (!incident || !selection.filter.hasVersion({ appVersion: incident.process?.app?.version })) continue;
        incidents++;
        yield `${toJson(handover.incident(incident))}\n`;
      }
    }
    yield* countsRecords(entries, selection, handover);
  }

  await writeOutput(flags.output, batched(records()), stores, terminal);
  if (flags.output !== undefined && flags.output !== '-') {
    terminal.inform(
      `exported ${counted(entries.length, 'key')} and ${counted(incidents, 'incident')} to ${flags.output}.`,
    );
  }
  return 0;
}

/** Makes one counts record for each writer, so that reading the export with its original store counts nothing twice. */
function* countsRecords(keys: readonly Key[], { contents, filter }: Selection, handover: Handover): Generator<string> {
  const writers = new Map<string, Writer>();
  const rows = new SpooledTexts();
  for (const { id } of keys) {
    let key: Key | undefined;
    for (const series of contents.merge.series(id)) {
      if (!filter.hasVersion(series)) continue;
      const { writer, host, appVersion: version, message, rootCause } = series;
      if (!writers.has(writer)) writers.set(writer, { id: writer, host, app: { version } });
      key ??= handover.key(series.key);
      const row = rowOfSeries({
        ...series,
        key,
        message: handover.message(message),
        rootCause: rootCause && handover.message(rootCause),
      });
      rows.add(writer, JSON.stringify(row));
    }
  }
  const time = new Date().toISOString();
  for (const writer of writers.values()) {
    const ofWriter = rows.of(writer.id).map((read) => JSON.parse(read()));
    yield `${toJson(countsRecord({ writer, time, ended: true, applied: [] }, ofWriter))}\n`;
  }
}

/** Joins records into batches, because a separate write for each record would take longer than making the record. */
function* batched(texts: Iterable<string>): Generator<string> {
  let batch = '';
  for (const text of texts) {
    batch += text;
    if (batch.length < BATCH_CHARS) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}
