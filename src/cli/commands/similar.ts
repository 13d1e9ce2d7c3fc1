import { counted, visible } from '../../print/text.js';
import { toJson } from '../../record/json.js';
import { compareText } from '../../record/moment.js';
import { fingerprintOf } from '../../similarity/fingerprint.js';
import { profileOf } from '../../similarity/profile.js';
import { rarityAmong, similarity } from '../../similarity/score.js';
import { addExamples, addReadingFlags, KEY_HELP } from '../flags/shared.js';
import { parseCount } from '../flags/values.js';
import type { Terminal } from '../output/terminal.js';
import { clip } from '../output/width.js';
import { findKey } from '../query/find-key.js';
import { KeptIncidents } from '../query/kept-incidents.js';
import { noIncidentError } from '../query/one-key.js';
import { StoreContents } from '../query/store-contents.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import type { CommandContext } from './context.js';

interface SimilarFlags extends StoreFlags {
  limit?: string;
  json?: boolean;
}

/** Below this score, two keys share no more than an error type or a framework. */
const MIN_SCORE = 0.1;

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addReadingFlags(
    program.command('similar').argument('<key>', KEY_HELP).description('rank the other keys by likeness, and say why'),
  )
    .optionsGroup('Output:')
    .option('--limit <n>', 'only the top n keys (default: 10)')
    .option('--json', 'print {"similar": [...]}')
    .action(async (key, flags) => done(await similar(key, flags, terminal)));
  addExamples(command, 'ffdc similar 3fa9 -s ./ffdc -s last-year.jsonl.gz');
}

async function similar(query: string, flags: SimilarFlags, terminal: Terminal): Promise<number> {
  const limit = flags.limit === undefined ? 10 : parseCount('--limit', flags.limit, 0);
  const stores = new Stores(flags, terminal);
  const kept = new KeptIncidents(1);
  const contents = new StoreContents(terminal, { onIncident: (incident) => kept.add(incident) });
  await stores.read(contents);
  const entries = contents.merge.entries();
  const entry = findKey(query, entries, stores.label);

  const profiled = entries.flatMap((other) => {
    const incident = kept.newest(other.id, terminal);
    return incident ? [{ entry: other, profile: profileOf(fingerprintOf(incident)) }] : [];
  });
  const own = profiled.find((one) => one.entry === entry)?.profile;
  if (!own) throw noIncidentError(entry, stores);
  const rarity = rarityAmong(profiled.map(({ profile }) => profile));
  const ranked = profiled
    .filter((one) => one.entry !== entry)
    .map(({ entry: { id, key, message, count }, profile }) => ({
      id,
      key,
      message,
      count,
      ...similarity(own, profile, rarity),
    }))
    .filter(({ score, reasons }) => score >= MIN_SCORE && reasons.length > 0)
    .sort((a, b) => b.score - a.score || compareText(a.key, b.key))
    .slice(0, limit)
    .map((one) => ({ ...one, score: Math.round(one.score * 1000) / 1000 }));

  if (flags.json) {
    await terminal.print([toJson({ id: entry.id, key: entry.key, similar: ranked })]);
    return 0;
  }
  const { style, columns, isInteractive } = terminal;
  const fitted = (text: string, used: number, cut?: 'start'): string =>
    isInteractive ? clip(visible(text), columns - used, cut) : visible(text);
  const unseen = entries.length - profiled.length;
  await terminal.print([
    ranked.length === 0
      ? `No other key is like ${visible(entry.key)}.`
      : style.bold(`Keys like ${fitted(entry.key, 10, 'start')}`),
    ...ranked.flatMap(({ id, key, score, reasons }) => [
      `${style.bold(`${Math.round(score * 100)}%`.padStart(4))}  ${style.dim(id)}  ${style.cyan(fitted(key, 20, 'start'))}`,
      ...reasons.map((reason) => `      ${fitted(reason, 6)}`),
    ]),
    ...(unseen > 0 ? [style.dim(`${counted(unseen, 'key')} with no stored incident could not be compared.`)] : []),
  ]);
  return 0;
}
