import { expect, test } from 'vitest';
import { contents } from '../support/files.js';
import { runApp } from './auto-app.js';

test('no inserted text reaches the store when V8 quotes a function in a message', async () => {
  const app = await runApp(`const net = (row) => row.price;
    function gross(row) { const { price } = row; return price.net * 1.2; }
    const cut = (aVeryLongNameForTheFirstParameter, aVeryLongNameForTheSecondParameterOfThisFunction) => net(aVeryLongNameForTheFirstParameter);
    try { structuredClone({ net }); } catch (error) { console.error(error); }
    try { net.name = 'x'; } catch (error) { console.error(error); }
    try { gross.name = 'x'; } catch (error) { console.error(new Error(\`failed: \${error.message}\`, { cause: error })); }
    try { cut.name = 'x'; } catch (error) { console.error(error); }`);
  expect(app.err).toContain('$ffdc');
  expect((await app.entries()).length).toBe(4);
  const stored = Object.values(contents(app.store)).join();
  expect(stored).toContain('(row) => row.price could not be cloned.');
  expect(stored).not.toMatch(/\$ff|\/\*\$|node-do-not/);
});
