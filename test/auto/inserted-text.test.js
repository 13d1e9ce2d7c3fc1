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
  expect(stored).toContain('(row) => row.price...<omitted>... could not be cloned.');
  expect(stored).not.toMatch(/\$ff|\/\*\$|node-do-not/);
});

test('an incident has the columns as written, whatever has happened to the error’s stack', async () => {
  const lines = [
    "import { ffdc } from 'ffdc'; const net = (row) => row.price.net, log = (row) => ffdc.log(row.error, null, 'S', 'p');",
    "const fail = (row) => Object.defineProperty(new RangeError(), 'message', { get: () => row.text });",
    'try { net({}); } catch (error) { log({ error }); log({ error: "text" }); log({ error: fail({}) }); }',
  ];
  const app = await runApp(lines.join('\n'));
  const [[read], [unread], [text]] = await Promise.all(
    ['TypeError', 'RangeError', 'string'].map((name) => app.incidents(`S:p:${name}`)),
  );
  const frames = [read.error.frames[0], unread.error.frames[0], text.callStack[0]];
  expect(frames.map(({ line, column }) => lines[line - 1].slice(column - 1).slice(0, 6))).toEqual([
    'net, l',
    'new Ra',
    'log(ro',
  ]);
});
