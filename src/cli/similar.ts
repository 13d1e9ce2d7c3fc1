import { counted, visible } from '../print/text.js';
import { toJson } from '../record/json.js';
import { compareText } from '../record/moment.js';
import { fingerprintOf } from '../similarity/fingerprint.js';
import { likeness, profileOf, rarityAmong } from '../similarity/likeness.js';
import { Catalog } from './input/catalog.js';
import { findKey } from './input/find-key.js';
import { noIncident } from './input/one-key.js';
import { Shelf } from './input/shelf.js';
import { type StoreFlags, Stores } from './input/stores.js';
import { parseCount } from './input/values.js';
import type { Terminal } from './output/terminal.js';
import { clip } from './output/width.js';

export interface SimilarFlags extends StoreFlags {
  limit?: string;
  json?: boolean;
}

/** Below this, two keys share no more than an error type or a framework. */
const MIN_SCORE = 0.1;

export async function similar(query: string, flags: SimilarFlags, terminal: Terminal): Promise<number> {
  const limit = flags.limit === undefined ? 10 : parseCount('--limit', flags.limit, 0);
  const stores = new Stores(flags, terminal);
  const shelf = new Shelf(1);
  const catalog = new Catalog(terminal, { onIncident: (incident) => shelf.add(incident) });
  await stores.read(catalog);
  const entries = catalog.ledger.entries();
  const entry = findKey(query, entries, stores.label);

  const profiled = entries.flatMap((other) => {
    const incident = shelf.newest(other.id, terminal);
    return incident ? [{ entry: other, profile: profileOf(fingerprintOf(incident)) }] : [];
  });
  const own = profiled.find((one) => one.entry === entry)?.profile;
  if (!own) throw noIncident(entry, stores);
  const rarity = rarityAmong(profiled.map(({ profile }) => profile));
  const ranked = profiled
    .filter((one) => one.entry !== entry)
    .map(({ entry: { id, key, message, count }, profile }) => ({
      id,
      key,
      message,
      count,
      ...likeness(own, profile, rarity),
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
