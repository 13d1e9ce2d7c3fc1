import { type ProcessPlace, processesFolder, RUN_VARIABLE } from '../../providers/processes/place.js';
import type { Settings } from '../config/options.js';
import type { ProviderChoice } from './provider-choice.js';
import type { StoreWriter } from './store-writer.js';

/** Read before the application can change it. */
const RUN_FOLDER = process.env[RUN_VARIABLE] || undefined;

/**
 * Where this process leaves the files that tell of its death. Undefined if the store is no directory and `ffdc run`
 * offers no folder, or if a registered provider is in use.
 */
export function processPlace(
  { opened }: ProviderChoice,
  writer: StoreWriter | undefined,
  { mode }: Settings,
): ProcessPlace | undefined {
  if (!writer || writer.provider !== opened?.provider) return undefined;
  const store = opened.directory;
  const folder = store === undefined ? RUN_FOLDER : processesFolder(store);
  return folder === undefined
    ? undefined
    : { folder, store, options: { mode, durable: false }, writer: writer.identity };
}
