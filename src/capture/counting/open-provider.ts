import { resolve } from 'node:path';
import { ControlWatcher } from '../../control/watcher.js';
import { AppendedFileProvider } from '../../providers/appended-file.js';
import { destinationOf } from '../../providers/destination.js';
import { DirectoryProvider } from '../../providers/directory/directory.js';
import { Pipe } from '../../providers/pipe.js';
import type { Provider } from '../../providers/provider.js';
import { type Format, StreamProvider } from '../../providers/stream.js';
import { expandTypedPath, unquoted } from '../../providers/typed-path.js';
import { START_DIRECTORY } from '../config/application.js';
import type { Settings } from '../config/options.js';
import type { Warnings } from '../warnings.js';

/** The built-in destination that the options and the environment choose. */
export interface OpenedProvider {
  /** Absent for `suppress`. */
  provider?: Provider;
  label: string;
  /** The store's path, if it is a directory. */
  directory?: string | undefined;
  format: Format | undefined;
  watcher?: ControlWatcher;
}

/** `base` is the directory that the options' relative paths are taken from. */
export function openProvider(settings: Settings, base: string, warnings: Warnings): OpenedProvider {
  const { log, mode, durable, retention } = settings;
  const destination =
    log === undefined ? destinationOf(process.env.FFDC_LOG, START_DIRECTORY) : destinationOf(log, base);
  const format = settings.format ?? formatFromEnvironment(warnings);
  if (destination.kind === 'suppress') return { label: destination.kind, format };
  if (!('path' in destination)) {
    const named = expandTypedPath(process.env.FFDC_CONTROL ?? '');
    const control = settings.control ?? (named && resolve(START_DIRECTORY, named));
    const watcher = control ? new ControlWatcher(control, true) : undefined;
    return { provider: new StreamProvider(Pipe[destination.kind], format), label: destination.kind, format, watcher };
  }
  const { kind, path, controlFile, warning } = destination;
  if (warning) warnings.warn('log', `${log === undefined ? 'FFDC_LOG' : 'The option "log"'} ${warning}`);
  const warn = (text: string): void => warnings.warn(`${path} deleted`, text);
  const provider =
    kind === 'file'
      ? new AppendedFileProvider(path, { mode, durable })
      : new DirectoryProvider(path, { mode, durable, retention, warn });
  try {
    provider.create();
  } catch {
    // The first write tries again, and warns if it fails too.
  }
  return {
    provider,
    label: path,
    directory: kind === 'directory' ? path : undefined,
    format,
    watcher: new ControlWatcher(controlFile, false),
  };
}

/** The environment is read inside `log`, which must not throw, so a wrong value is only warned of. */
function formatFromEnvironment(warnings: Warnings): Format | undefined {
  const format = unquoted(process.env.FFDC_FORMAT ?? '').toLowerCase();
  if (format === 'text' || format === 'json') return format;
  if (format) warnings.warn('FFDC_FORMAT', `FFDC_FORMAT must be text or json, but is "${format}". It is ignored.`);
  return undefined;
}
