import type { Merge } from '../../record/counts/merge.js';
import type { MergedEntry } from '../../record/counts/merged-entry.js';
import { CliError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { findKey, mayMatchKey } from './find-key.js';
import type { Handover } from './handover.js';
import { KeptIncidents } from './kept-incidents.js';
import { type ContentsOptions, StoreContents } from './store-contents.js';
import type { Stores } from './stores.js';
import { VariantIncidents, type Variants } from './variant-incidents.js';

/** Reads the stores for one key, keeping its first incident, its `newest` ones, and the newest of each variant. */
export async function readKey(
  query: string,
  stores: Stores,
  terminal: Terminal,
  newest: number,
  handover?: Handover,
): Promise<{ entry: MergedEntry; kept: KeptIncidents; variants: Variants; merge: Merge }> {
  const kept = new KeptIncidents(newest);
  const variants = new VariantIncidents();
  const onIncident: ContentsOptions['onIncident'] = (incident, head) => {
    handover?.learn(incident);
    kept.add(incident);
    variants.add(incident, head);
  };
  const contents = new StoreContents(terminal, { only: handover?.learns ? undefined : mayMatchKey(query), onIncident });
  await stores.read(contents);
  const { id } = findKey(query, contents.merge.keys(), stores.label);
  return { entry: contents.merge.entry(id) as MergedEntry, kept, variants: variants.of(id), merge: contents.merge };
}

/** The error for a key that has a count but no stored incident. */
export function noIncidentError({ id, key, count }: MergedEntry, stores: Stores): CliError {
  const isLive = stores.readers.some((reader) => reader.targets().some(({ kind }) => kind !== 'read-only'));
  const advice = isLive
    ? `"ffdc unblock ${id}" has running processes capture it again.`
    : 'Its file was deleted, or not copied along.';
  return new CliError(`${key} has a count of ${count}, but no incident of it is stored in ${stores.label}. ${advice}`);
}
