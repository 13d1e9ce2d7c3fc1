import { readFileSync } from 'node:fs';

/** `FFDC_LOG` overrides the option in package.json, so the default must not. */
export function declaredLog(): string | undefined {
  try {
    const { log } = JSON.parse(readFileSync('package.json', 'utf8').replace(/^\ufeff/, '')).ffdc.options;
    return typeof log === 'string' ? log : undefined;
  } catch {
    return undefined;
  }
}
