import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { withLock } from '../../control/lock.js';
import { visible } from '../../print/text.js';
import { writeAtomically } from '../../providers/files.js';
import { lastSeenOf, type MergedEntry } from '../../record/counts/merged-entry.js';
import { toJson } from '../../record/json.js';
import { compareText, epochOf } from '../../record/moment.js';
import { FINGERPRINT_VERSION, fingerprintOf } from '../../similarity/fingerprint.js';
import { type KnownRecord, problemOf } from '../../similarity/known-file.js';
import { KnownProblems } from '../../similarity/known-problems.js';
import { cannot } from '../failure.js';
import { addExamples, addKnownFlag, addReadingFlags, ignoredStore, KEY_HELP } from '../flags/shared.js';
import { wrongValue } from '../flags/values.js';
import { knownStatusOf, whenFixed } from '../output/known.js';
import type { Terminal } from '../output/terminal.js';
import { findKey } from '../query/find-key.js';
import { Handover } from '../query/handover.js';
import { type KnownFlags, knownPath, readKnown } from '../query/known-file.js';
import { markOfEntry } from '../query/known-marks.js';
import { noIncidentError, readKey } from '../query/one-key.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import { findVariant } from '../query/variant-incidents.js';
import type { CommandContext } from './context.js';

interface AddFlags extends StoreFlags, KnownFlags {
  note: string;
  url?: string;
  variant?: string;
  fixed?: boolean;
  fixedIn?: string;
}

export function declare({ program, terminal, done }: CommandContext): void {
  const command = program.command('known').description('add, list or remove known problems');
  addKnownFlag(
    addReadingFlags(
      command.command('add').argument('<key>', KEY_HELP).description("record a key's incident as a known problem"),
    ),
  )
    .requiredOption('--note <text>', 'what is known about it')
    .option('--url <link>', 'its ticket')
    .option('--variant <hash>', "this variant's incident, and not the newest")
    .option('--fixed', 'as of now; a later occurrence is a regression')
    .option('--fixed-in <v>', 'fixed as of this application version')
    .action(async (key, flags) => done(await addKnown(key, flags, terminal)));
  addKnownFlag(command.command('list').description('list the known problems'))
    .option('--json', 'print {"problems": [...]}')
    .addOption(ignoredStore())
    .action(async (flags) => done(await listKnown(flags, terminal)));
  addKnownFlag(command.command('remove').argument('<key>', KEY_HELP).description('forget a known problem'))
    .addOption(ignoredStore())
    .action(async (key, flags) => done(await removeKnown(key, flags, terminal)));
  addExamples(
    command,
    'ffdc known add 3fa9 --note "Pool too small" --url https://example.com/42',
    'ffdc known add 3fa9 --note "Pool enlarged" --fixed-in 1.10',
  );
}

async function addKnown(query: string, flags: AddFlags, terminal: Terminal): Promise<number> {
  const { note, url } = flags;
  if (note.trim() === '') throw wrongValue('--note', 'a few words on the problem', note);
  if (url !== undefined && !(/^https?:/i.test(url) && URL.canParse(url)))
    throw wrongValue('--url', 'a link, such as https://example.com/tickets/42', url);
  if (flags.fixedIn !== undefined && /^\s*$|^-/.test(flags.fixedIn))
    throw wrongValue('--fixed-in', 'the version of the application that has the fix, such as 1.10.0', flags.fixedIn);
  const stores = new Stores(flags, terminal);
  const { entry, kept, variants, merge } = await readKey(query, stores, terminal, 1);
  const stored =
    flags.variant === undefined
      ? kept.newest(entry.id, terminal)
      : findVariant(flags.variant, variants, entry.key).load();
  if (!stored) throw noIncidentError(entry, stores);

  // The incident is redacted because the file of known problems is meant to be committed.
  const incident = new Handover({}, terminal).incident(stored);
  const fingerprint = fingerprintOf(incident);
  const path = knownPath(flags, terminal);
  let outcome = '';
  let record: KnownRecord | undefined;
  await edit(path, (problems) => {
    // One key can have several problems over time. A note on one must not replace the note on another.
    const ofKey = problems.filter(({ id }) => id.startsWith(entry.id));
    const old = ofKey.find((problem) => new KnownProblems([problem]).match(incident));
    let id = old?.id ?? entry.id;
    for (let number = 2; !old && ofKey.some((problem) => problem.id === id); number++) id = `${entry.id}-${number}`;
    const added = old?.added ?? new Date().toISOString();
    record = {
      id,
      key: incident.key,
      note,
      url: url ?? old?.url,
      added,
      ...fixOf(flags, entry),
      fingerprintVersion: FINGERPRINT_VERSION,
      fingerprint,
    };
    const fix = record.fixed
      ? ` It is ${knownStatusOf(record)}.`
      : old?.fixed
        ? ' It is no longer marked as fixed.'
        : '';
    outcome = `${old ? 'Updated' : 'Added'} known problem ${id} (${incident.key}) in ${path}.${fix}`;
    return [...problems.filter((other) => other !== old), record];
  });
  await terminal.print([visible(outcome)]);
  const others = [...variants.keys()].filter((hash) => hash !== stored.variant);
  if (others.length > 0 && flags.variant === undefined)
    terminal.inform(`that is the key's newest variant. Add another with --variant: ${others.join(', ')}.`);
  if (record?.fixedIn === undefined) return 0;
  if (record.seenIn?.length === 0)
    terminal.warn(
      'the store records no application version for this key, so any later occurrence without one is a regression.',
    );
  else if (markOfEntry(record, entry, merge, terminal).regressed)
    terminal.warn(`it has already occurred in ${record.fixedIn} or later, so it shows as regressed.`);
  return 0;
}

function fixOf({ fixed, fixedIn }: AddFlags, entry: MergedEntry): Pick<KnownRecord, 'fixed' | 'fixedIn' | 'seenIn'> {
  if (!fixed && fixedIn === undefined) return {};
  // A writer's clock may be ahead of this machine's, and an occurrence that is already stored is not a regression.
  const time = new Date(Math.max(Date.now(), epochOf(lastSeenOf(entry)) || 0)).toISOString();
  if (fixedIn === undefined) return { fixed: time };
  return { fixed: time, fixedIn: fixedIn.trim(), seenIn: Object.keys(entry.appVersions).sort() };
}

async function listKnown(flags: KnownFlags & { json?: boolean }, terminal: Terminal): Promise<number> {
  const path = knownPath(flags, terminal);
  const problems = (readKnown(path)?.problems ?? []).map(problemOf);
  const { style } = terminal;
  const lines = problems.flatMap((problem) => {
    const { id, key, note, url, added } = problem;
    const fixed = whenFixed(problem);
    return [
      `${style.dim(visible(id))}  ${visible(added.slice(0, 10))}  ${style.cyan(visible(key))}`,
      ...[note, url, fixed && `fixed ${fixed}`].flatMap((text) => (text ? [`  ${visible(text)}`] : [])),
    ];
  });
  const nothing = `No known problems in ${visible(path)}. Add one with "ffdc known add <key> --note <text>".`;
  await terminal.print(flags.json ? [toJson({ problems })] : lines.length > 0 ? lines : [nothing]);
  return 0;
}

async function removeKnown(query: string, flags: KnownFlags, terminal: Terminal): Promise<number> {
  const path = knownPath(flags, terminal);
  const { id, key } = findKey(query, readKnown(path)?.problems ?? [], path, 'ffdc known list');
  await edit(path, (problems) => problems.filter((problem) => problem.id !== id));
  await terminal.print([visible(`Removed known problem ${id} (${key}) from ${path}.`)]);
  return 0;
}

/** Rewrites the known problems under a lock, sorted by id so that additions on two branches seldom conflict. */
async function edit(path: string, change: (problems: KnownRecord[]) => KnownRecord[]): Promise<void> {
  try {
    const real = existsSync(path) ? realpathSync(path) : resolve(path);
    await withLock(real, () => {
      const file = readKnown(path) ?? { ffdc: 1, kind: 'known-problems', problems: [] };
      const problems = change(file.problems).sort((a, b) => compareText(a.id, b.id));
      const mode = (statSync(real, { throwIfNoEntry: false })?.mode ?? 0o644) & 0o777;
      writeAtomically(dirname(real), basename(real), `${toJson({ ...file, problems }, 2)}\n`, { mode, durable: true });
    });
  } catch (failure) {
    throw cannot(`write ${path}`, failure);
  }
}
