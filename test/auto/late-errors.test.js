// @module-tag slow
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { contents } from '../support/files.js';
import { node } from '../support/processes.js';
import { runApp, startApp } from './auto-app.js';

const SERVER = `import http from 'node:http';
  import { once } from 'node:events';
  process.stderr.write = () => true;
  const server = http.createServer((request, response) => routes[request.url.slice(1)](request, response)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const agent = new http.Agent({ keepAlive: true });
  const ask = (path, headers) => new Promise((resolve) =>
    http.get({ host: '127.0.0.1', port: server.address().port, path, agent, headers }, (answer) => answer.resume().on('end', resolve)));`;
const settings = { env: { GIVEN: 'Tr0ub4dor-93x' } };

test('long after its request, an error has that request’s URL, no secret of it, and no second count', async () => {
  const app = await runApp(
    `let go;
    const later = new Promise((resolve) => (go = resolve));
    const routes = {
      other: (request, response) => response.end(),
      signup(request, response) {
        const [key, first] = [request.headers['x-api-key'], new RangeError('first')];
        console.error(first);
        later.then(() => (console.error('audit', first), console.error(new Error('refused ' + key))));
        response.end();
      },
    };
    ${SERVER}
    await ask('/signup', { 'x-api-key': process.env.GIVEN });
    for (let count = 0; count < 500; count++) await ask('/other', { filler: 'x'.repeat(12_000) });
    go();
    setImmediate(() => process.exit());`,
    { env: { ...settings.env, FFDC_WITHOUT: 'locals' } },
  );
  expect((await app.entries()).map(({ message, count }) => [message, count]).sort()).toEqual([
    ['first', 1],
    ['refused [redacted]', 1],
  ]);
  const { fields } = (await app.incidents(':Error'))[0].context[0];
  expect([fields.url, fields.headers]).toEqual(['/signup', undefined]);
});

test('an error that waits when the memory for copies is full keeps its secret', async () => {
  const app = await runApp(
    `let arrived;
    const rows = Array.from({ length: 2000 }, (_, id) => 'row ' + id);
    const routes = {
      poll: () => (console.warn(Object.assign(new Error('slow'), { rows })), arrived()),
      login(request, response) {
        console.warn(Object.assign(new Error('refused ' + process.env.GIVEN), { config: { data: { password: process.env.GIVEN } } }));
        setTimeout(() => (gc(), response.writeHead(500).end()), 20);
      },
    };
    ${SERVER}
    for (let count = 0; count < 40; count++) await new Promise((resolve) => ((arrived = resolve), ask('/poll')));
    await ask('/login');
    process.exit();`,
    { flags: ['--expose-gc'], env: { ...settings.env, FFDC_WITHOUT: 'locals' } },
  );
  expect(await app.entries()).toMatchObject([{ message: 'refused [redacted]' }]);
  expect(JSON.stringify(contents(app.store))).not.toContain('Tr0ub');
});

test('an incident that was rendered while it waited, or left by a killed process, begins as any other', async () => {
  const app = startApp(
    `const routes = {
      slow: (request, response) => (console.error(new TypeError('slow')), setImmediate(() => response.writeHead(500).end())),
      hang: () => (console.error(new RangeError('hung')), process.kill(process.pid, 'SIGKILL')),
    };
    ${SERVER}
    await ask('/slow');
    await ask('/hang');`,
  );
  await app.done;
  await node(['--import', 'ffdc/auto', '-e', '0'], { cwd: app.cwd, env: { FFDC_LOG: 'ffdc/' } });
  const starts = Object.entries(contents(app.store)).flatMap(([name, text]) =>
    /^incident/.test(basename(name)) ? [Object.keys(JSON.parse(text)).slice(0, 4).join()] : [],
  );
  expect(starts.sort()).toEqual(['ffdc,kind,id,key', 'ffdc,kind,id,variant']);
});
