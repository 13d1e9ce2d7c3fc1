import type { MergedEntry } from '../../record/merged-entry.js';
import { CliError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { findKey, mayName } from './find-key.js';
import { KeptIncidents } from './kept-incidents.js';
import { StoreContents } from './store-contents.js';
import type { Stores } from './stores.js';

/** Reads the stores for one key, keeping its first incident and its `newest` ones. */
export async function readKey(
  query: string,
  stores: Stores,
  terminal: Terminal,
  newest: number,
): Promise<{ entry: MergedEntry; kept: KeptIncidents }> {
  const kept = new KeptIncidents(newest);
  const contents = new StoreContents(terminal, { only: mayName(query), onIncident: (incident) => kept.add(incident) });
  await stores.read(contents);
  const { id } = findKey(query, contents.merge.keys(), stores.label);
  return { entry: contents.merge.entry(id) as MergedEntry, kept };
}

export function noIncident({ id, key, count }: MergedEntry, stores: Stores): CliError {
  const isLive = stores.readers.some((reader) => reader.targets().some(({ kind }) => kind !== 'read-only'));
  const wayOut = isLive
    ? `"ffdc unblock ${id}" has running processes capture it again.`
    : 'Its file was deleted, or not copied along.';
  return new CliError(`${key} has a count of ${count}, but no incident of it is stored in ${stores.label}. ${wayOut}`);
}
