import { expect } from 'vitest';
import { contents } from '../../support/files.js';
import { storing } from '../../support/library.js';

export const SECRET = 'S3CRET';

/** Logs what `work` fails with, as it is and wrapped, and returns all that the store then holds. */
export async function stored(work, ...context) {
  const error = await Promise.resolve()
    .then(work)
    .then(
      () => expect.unreachable('the work did not fail'),
      (failure) => failure,
    );
  const { ffdc, store } = storing({ nestedItems: 10, depth: 6 });
  ffdc.log(error, null, 'Client', 'direct', ...context);
  ffdc.log(new Error(`not saved: ${error.message}`, { cause: error }), null, 'Client', 'wrapped');
  ffdc.guard(error, null, 'Client', 'counted');
  ffdc.flush();
  return Object.values(contents(store)).join('\n');
}

export function expectMasked(text, ...evidence) {
  expect(text.match(new RegExp(`.*${SECRET}.*`, 'g'))).toBeNull();
  expect(text).toContain('redacted');
  for (const kept of evidence) expect(text).toContain(kept);
}
