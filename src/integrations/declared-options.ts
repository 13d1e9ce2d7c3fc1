import { join } from 'node:path';
import { readManifest } from '../capture/config/application.js';
import type { Options } from '../capture/config/options.js';
import type { Internals } from '../capture/internals.js';
import { isObject } from '../record/checks/schema.js';
import { octalMode } from '../record/file-mode.js';
import { revivedRedact } from '../render/redaction/declared.js';

/**
 * Applies `defaults`, and over them `ffdc.options` of the application's package.json. A preload must not stop an
 * application, so a wrong option is warned of and the others still apply.
 */
export function applyDeclaredOptions(internals: Internals, defaults: Options = {}): void {
  const { root } = internals.facts().application;
  const declared = declaredIn(root) ?? {};
  const complain = (text: string): void =>
    internals.warn(text, `${join(root, 'package.json')}: ${text} It is ignored.`);
  if (!isObject(declared)) complain('"ffdc" must have the form { "options": { "variants": 10 } }.');
  for (const [name, value] of Object.entries({ ...defaults, ...(isObject(declared) && declared) })) {
    try {
      internals.setDefaults({ [name]: revived(name, value) }, root);
    } catch (failure) {
      complain((failure as Error).message.replace(/^ffdc: /, ''));
      if (name in defaults) internals.setDefaults({ [name]: defaults[name as keyof Options] }, root);
    }
  }
}

function declaredIn(root: string): unknown {
  try {
    const { ffdc } = readManifest(root);
    return isObject(ffdc) ? ffdc.options : undefined;
  } catch {
    // A script need not have a package.json.
    return undefined;
  }
}

/** JSON has neither RegExps nor octal numbers, so they are written as strings: `"/acct-\\d+/i"` and `"0640"`. */
function revived(name: string, value: unknown): unknown {
  if (name === 'mode') return octalMode(value);
  return name === 'redact' && isObject(value) ? revivedRedact(value) : value;
}
