import { expect, test } from 'vitest';
import { entries, shown } from '../../support/processes.js';
import { expectEntries, runApp } from './running.js';

test('a package of the workspace has a key without the checkout’s path, and source lines', async () => {
  const run = await runApp('workspace');
  await expectEntries(run, [/^packages\/rates\/index\.js#cost:4:TypeError$/, 1]);
  const [incident] = await shown(run.store, 'cost');
  expect(JSON.stringify(incident.error)).toContain('return RATES[country].base;');
});

test('a minified bundle is keyed by its source, and each HTTP status in a message is a variant', async () => {
  const run = await runApp('job');
  await expectEntries(run, [/^shop\.js#total:6:TypeError$/, 1], [/^main\.js#ship:4:Error$/, 3]);
  const { incidents } = (await entries(run.store)).find(({ exception }) => exception === 'Error');
  expect(incidents).toHaveLength(2);
});
