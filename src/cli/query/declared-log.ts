import { readFileSync } from 'node:fs';
import { DEFAULT_MODE } from '../../providers/files.js';
import type { FileOptions } from '../../providers/provider.js';
import { isMode, octalMode } from '../../record/file-mode.js';

/** The option `log` in ./package.json. `ffdc run` needs it too, as a default in `FFDC_LOG` would override it. */
export function declaredLog(): string | undefined {
  const log = declared('log');
  return typeof log === 'string' ? log : undefined;
}

/** How `ffdc run` makes the store and writes to it: with the option `mode` in ./package.json, as its command will. */
export function declaredFileOptions(): FileOptions {
  const mode = octalMode(declared('mode'));
  return { mode: isMode(mode) ? mode & 0o666 : DEFAULT_MODE, durable: false };
}

function declared(name: string): unknown {
  try {
    return JSON.parse(readFileSync('package.json', 'utf8').replace(/^\ufeff/, '')).ffdc.options[name];
  } catch {
    return undefined;
  }
}
