import type { MergedEntry } from '../../record/merged-entry.js';
import { CliError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { Catalog } from './catalog.js';
import { findKey, mayName } from './find-key.js';
import { Shelf } from './shelf.js';
import type { Stores } from './stores.js';

/** Reads the stores for one key, keeping its first incident and its `newest` ones. */
export async function readKey(
  query: string,
  stores: Stores,
  terminal: Terminal,
  newest: number,
): Promise<{ entry: MergedEntry; shelf: Shelf }> {
  const shelf = new Shelf(newest);
  const catalog = new Catalog(terminal, { only: mayName(query), onIncident: (incident) => shelf.add(incident) });
  await stores.read(catalog);
  const { id } = findKey(query, catalog.ledger.keys(), stores.label);
  return { entry: catalog.ledger.entry(id) as MergedEntry, shelf };
}

export function noIncident({ id, key, count }: MergedEntry, stores: Stores): CliError {
  const isLive = stores.readers.some((reader) => reader.targets().some(({ kind }) => kind !== 'read-only'));
  const wayOut = isLive
    ? `"ffdc unblock ${id}" has running processes capture it again.`
    : 'Its file was deleted, or not copied along.';
  return new CliError(`${key} has a count of ${count}, but no incident of it is stored in ${stores.label}. ${wayOut}`);
}
