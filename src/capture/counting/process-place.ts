import { type ProcessPlace, processesFolder, RUN_VARIABLE } from '../../providers/processes/place.js';
import type { Settings } from '../config/options.js';
import type { ProviderChoice } from './provider-choice.js';
import type { StoreWriter } from './store-writer.js';

/** Read before the application can change it. */
const RUN_FOLDER = process.env[RUN_VARIABLE] || undefined;

/** Nothing if the store is no directory and no `ffdc run` offers a folder, or if a registered provider is serving. */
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
