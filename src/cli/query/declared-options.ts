import { readFileSync } from 'node:fs';
import { DEFAULT_MODE } from '../../providers/files.js';
import type { FileOptions } from '../../providers/provider.js';
import { isObject } from '../../record/checks/schema.js';
import { isMode, octalMode } from '../../record/file-mode.js';
import { revivedRedact } from '../../render/redaction/declared.js';
import type { RedactOptions } from '../../render/redaction/masker.js';
import { CliError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';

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

/** The option `redact` in ./package.json. A wrong one stops the command, which would else hand on what it names. */
export function declaredRedact(terminal: Terminal): RedactOptions {
  const option =
    declared('redact', () => terminal.warn('./package.json is not JSON, so no "redact" in it applies.')) ?? {};
  const isList = ([name, list]: [string, unknown]): boolean =>
    /^(?:names|patterns|allow)$/.test(name) &&
    Array.isArray(list) &&
    list.every((one) => one && typeof one === 'string');
  try {
    if (isObject(option) && Object.entries(option).every(isList)) return revivedRedact(option);
    throw new Error('It takes lists of strings: { "names": ["iban"], "patterns": ["/acc-[0-9]+/"], "allow": [] }');
  } catch (failure) {
    throw new CliError(`The option "redact" in ./package.json is wrong. ${(failure as Error).message}.`);
  }
}

function declared(name: string, onBroken?: () => void): unknown {
  try {
    return JSON.parse(readFileSync('package.json', 'utf8').replace(/^\ufeff/, '')).ffdc.options[name];
  } catch (failure) {
    if (failure instanceof SyntaxError) onBroken?.();
    return undefined;
  }
}
