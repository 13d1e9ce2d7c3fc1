import { expect, test } from 'vitest';
import { cli } from '../support/processes.js';
import { runApp } from './auto-app.js';

const HEADINGS = {
  'Error: TypeError: no cart': 'TypeError',
  'Error: no cart TypeError: no cart': 'TypeError',
  'Error: the parser threw a SyntaxError: twice': 'Error',
  '[12:00:01] could not pay: PaymentError: declined': 'PaymentError',
  'TypeError [ERR_INVALID_URL]: Invalid URL': 'TypeError[ERR_INVALID_URL]',
  'DOMException [AbortError]: This operation was aborted': 'AbortError',
  'NotFound: no order\nwith that id': 'NotFound',
  'ERROR: no cart': 'Error',
  'error: relation "orders" does not exist': 'Error',
  'Trace: here': undefined,
  '[12:00:01] DeprecationWarning: old': undefined,
};

test('a printed stack has the same key live as from the log', async () => {
  const app = await runApp(
    `for (const [index, heading] of ${JSON.stringify(Object.keys(HEADINGS))}.entries())
      console.error(heading + '\\n    at pay (' + process.cwd() + '/src/pay.js:' + (index + 1) + ':1)');`,
  );
  const log = JSON.parse((await cli(['summary', '--json', '-'], { cwd: app.cwd, input: app.err })).out);
  const expected = Object.values(HEADINGS).flatMap((name, index) =>
    name ? [`src/pay.js#pay:${index + 1}:${name}`] : [],
  );
  for (const found of [await app.entries(), log.entries])
    expect(found.map(({ key }) => key).sort()).toEqual(expected.sort());
});

test('a system error whose stack is printed live has its code in its key', async () => {
  const app = await runApp("console.error(new Error('getaddrinfo ENOTFOUND rates.invalid').stack);");
  expect(await app.entries()).toMatchObject([{ key: 'main.js:1:Error[ENOTFOUND]' }]);
});
