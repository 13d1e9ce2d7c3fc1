import { type ProcessPlace, processesFolder, RUN_VARIABLE } from '../../providers/processes/place.js';
import type { Settings } from '../config/options.js';
import type { ProviderChoice } from './provider-choice.js';
import type { StoreWriter } from './store-writer.js';

/** Read at import, before the application can change `process.env`. */
const RUN_FOLDER = process.env[RUN_VARIABLE] || undefined;

/**
 * Where this process keeps the files that are read if it dies. Undefined if a registered provider is in use, or if
 * there is neither a directory store nor a folder from `ffdc run`.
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
