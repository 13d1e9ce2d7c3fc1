import { readFileSync } from 'node:fs';

/** The option `log` in ./package.json. `ffdc run` needs it too, as a default in `FFDC_LOG` would override it. */
export function declaredLog(): string | undefined {
  try {
    const { log } = JSON.parse(readFileSync('package.json', 'utf8').replace(/^\ufeff/, '')).ffdc.options;
    return typeof log === 'string' ? log : undefined;
  } catch {
    return undefined;
  }
}
