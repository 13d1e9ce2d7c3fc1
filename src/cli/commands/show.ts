import { Option } from 'commander';
import { printIncident } from '../../print/incident.js';
import { PLAIN, visible } from '../../print/text.js';
import type { FoundIncident } from '../../readers/reader.js';
import type { MergedEntry } from '../../record/counts/merged-entry.js';
import type { IncidentRecord } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { KnownProblems } from '../../similarity/known-problems.js';
import { CliError } from '../failure.js';
import { addExamples, addKnownFlag, addReadingFlags, KEY_HELP, redactFlag } from '../flags/shared.js';
import { factsOf } from '../output/incident.js';
import type { Terminal } from '../output/terminal.js';
import { otherVariants } from '../output/variants.js';
import type { Handover, RedactFlags } from '../query/handover.js';
import { loadOrWarn } from '../query/kept-incidents.js';
import { type KnownFlags, knownRecords } from '../query/known-file.js';
import { markOfEntry } from '../query/known-marks.js';
import { noIncidentError, readKey } from '../query/one-key.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import { findVariant, type Variants } from '../query/variant-incidents.js';
import type { CommandContext } from './context.js';

interface ShowFlags extends StoreFlags, KnownFlags, RedactFlags {
  first?: boolean;
  all?: boolean;
  variant?: string;
  json?: boolean;
  markdown?: boolean;
  raw?: boolean;
  curl?: boolean;
  output?: string;
}

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addKnownFlag(
    addReadingFlags(program.command('show').argument('<key>', KEY_HELP).description("print a key's newest incident")),
  )
    .optionsGroup('Output:')
    .option('--first', 'the first incident instead')
    .addOption(new Option('--all', 'every incident, oldest first').conflicts('first'))
    .addOption(new Option('--variant <hash>', 'the newest incident of this variant').conflicts(['first', 'all']))
    .option('--json', 'print one record a line')
    .addOption(new Option('--markdown', 'print it ready for a ticket').conflicts('json'))
    .addOption(new Option('--raw', 'print the original text').conflicts(['json', 'markdown']))
    .addOption(
      new Option('--curl', 'print its request as a curl command, and send nothing').conflicts([
        'json',
        'markdown',
        'raw',
      ]),
    )
    .addOption(redactFlag())
    .option('-o, --output <file>', 'write to a file')
    .action(async (key, flags) => done(await show(key, flags, terminal)));
  addExamples(command, 'ffdc show 3fa9', 'ffdc show Orders.place:charge --markdown');
}

async function show(query: string, flags: ShowFlags, terminal: Terminal): Promise<number> {
  const isHandedOn = flags.markdown || flags.redact;
  const handover = isHandedOn ? new (await import('../query/handover.js')).Handover(flags, terminal) : undefined;
  const stores = new Stores(flags, terminal);
  const problems = new KnownProblems(knownRecords(flags, terminal));
  const { entry, kept, variants, merge } = await readKey(query, stores, terminal, flags.all ? Infinity : 1, handover);
  handover?.warnOfUnusedNames(terminal);
  const inOrder = flags.all || flags.first ? kept.of(entry.id) : kept.of(entry.id).reverse();
  const candidates = flags.variant === undefined ? inOrder : [findVariant(flags.variant, variants, entry.key)];
  const newest = kept.of(entry.id).at(-1)?.uid;

  const parts: (string | Buffer)[] = [];
  let shown = 0;
  for (const found of candidates) {
    const stored = loadOrWarn(found, terminal);
    if (!stored) continue;
    // The newest incident is marked from the key's counts, because a regression may show only in later repeats.
    const record = found.uid === newest ? problems.find(stored) : undefined;
    const mark = record ? markOfEntry(record, entry, merge, terminal) : problems.match(stored);
    const [incident, known] = handover ? [handover.incident(stored), mark && handover.known(mark)] : [stored, mark];
    const gap = shown++ === 0 || flags.json ? '' : '\n';
    const text = flags.raw
      ? rawOf(handover?.raw(found, incident) ?? found, terminal.isInteractive && flags.output === undefined)
      : gap +
        (await render(incident, found.location, entry, known, flags, terminal)) +
        variantList(incident, variants, handover, flags, terminal);
    if (flags.output === undefined) await terminal.write(text);
    else parts.push(text);
    if (!flags.all) break;
  }
  if (shown === 0) throw noIncidentError(entry, stores);
  if (flags.output !== undefined)
    await (await import('../output/file.js')).writeOutput(flags.output, parts, stores, terminal);
  return 0;
}

/** Lists the key's other variants, but only under a single incident that is printed as plain text. */
function variantList(
  shown: IncidentRecord,
  variants: Variants,
  handover: Handover | undefined,
  flags: ShowFlags,
  terminal: Terminal,
): string {
  if (flags.all || flags.json || flags.markdown || flags.curl) return '';
  const others = [...variants]
    .flatMap(([hash, found]) => (hash !== shown.variant && loadOrWarn(found, terminal)) || [])
    .map((other) => handover?.incident(other) ?? other);
  const width = terminal.isInteractive && flags.output === undefined ? terminal.columns : Infinity;
  const lines = otherVariants(shown, others, flags.output === undefined ? terminal.style : PLAIN, width);
  return lines.map((line) => `${line}\n`).join('');
}

async function render(
  incident: IncidentRecord,
  location: string,
  entry: MergedEntry,
  known: KnownProblem | undefined,
  flags: ShowFlags,
  terminal: Terminal,
): Promise<string> {
  if (flags.json) return `${toJson({ ...incident, location, known })}\n`;
  if (flags.curl) {
    const command = (await import('../output/curl.js')).curlOf(incident);
    const missing = `This incident of ${incident.key} has no HTTP request, so there is no command to print.`;
    if (!command && !flags.all) throw new CliError(`${missing} Leave out --curl to see what it has.`);
    for (const note of command?.notes ?? [missing]) terminal.inform(note);
    return command?.text ?? '';
  }
  if (flags.markdown) return (await import('../output/markdown.js')).markdownOf(incident, factsOf(entry, known, PLAIN));
  const style = flags.output === undefined ? terminal.style : PLAIN;
  return printIncident(incident, style, factsOf(entry, known, style, Date.now()), location);
}

/** The text for `--raw`. A pipe or file gets the original, and a terminal gets it with control characters escaped. */
function rawOf(found: Pick<FoundIncident, 'raw' | 'bytes'>, isScreen: boolean): string | Buffer {
  if (found.bytes && !isScreen) return found.bytes();
  const escaped = (line: string): string => line.split('\t').map(visible).join('\t');
  const text = isScreen ? found.raw().split(/\r?\n/).map(escaped).join('\n') : found.raw();
  return text.endsWith('\n') ? text : `${text}\n`;
}
