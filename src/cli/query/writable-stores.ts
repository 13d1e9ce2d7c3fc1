import type { Target } from '../../readers/reader.js';
import { CliError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import type { Stores } from './stores.js';

export type WritableTarget = Extract<Target, { controlFile: string }>;

/** Returns the stores that a command may change, and warns of each other store. Throws if there are none. */
export function writableTargets(
  stores: Stores,
  verb: string,
  terminal: Terminal,
  refusal?: (target: WritableTarget) => string | undefined,
): WritableTarget[] {
  const writable: WritableTarget[] = [];
  const refusals: string[] = [];
  for (const target of stores.readers.flatMap((reader) => reader.targets())) {
    const reason = target.kind === 'read-only' ? target.reason : refusal?.(target);
    if (reason !== undefined) refusals.push(`Cannot ${verb} ${target.path}: ${reason}.`);
    else if (target.kind !== 'read-only') writable.push(target);
  }
  if (writable.length === 0) throw new CliError(refusals[0] ?? `There is no store to ${verb} in ${stores.label}.`);
  for (const text of refusals) terminal.warn(text);
  return writable;
}
