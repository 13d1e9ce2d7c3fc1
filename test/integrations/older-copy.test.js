import { join } from 'node:path';
import { ffdc } from 'ffdc';
import { describe, expect, test } from 'vitest';
import { application } from '../support/files.js';
import { entries, node, shown } from '../support/processes.js';
import { ANNOUNCE, plain, serve } from '../support/services.js';

// Every copy of the package in a thread shares the instance of the copy that loaded first, whatever its version.

/** The internal members that each release added, of those that its adapters and `ffdc/register` use. */
const MEMBERS = {
  '0.1.0': ['siteOf', 'siteOfCaller', 'onCount', 'isCountedElsewhere', 'separateRequests', 'end', 'contain'],
  '0.2.0': ['flows', 'sightings', 'facts', 'setDefaults', 'warn'],
};

test.each(Object.keys(MEMBERS))('the instance keeps the members that the adapters of %s use', (version) => {
  expect(Object.keys(ffdc[Symbol.for('ffdc.internals')])).toEqual(expect.arrayContaining(MEMBERS[version]));
});

describe('with the instance of 0.1.0', () => {
  const OLDER = `const internals = require('ffdc').ffdc[Symbol.for('ffdc.internals')];
    for (const name in internals) if (!${JSON.stringify(MEMBERS['0.1.0'])}.includes(name)) delete internals[name];`;
  const PRELOAD = ['--require', './older.cjs'];
  const withOlder = (files, packages) => application({ 'older.cjs': OLDER, ...files }, packages);

  async function run(cwd, ...flags) {
    const result = await node([...PRELOAD, ...flags, 'main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
    return { ...result, store: join(cwd, 'ffdc'), warnings: result.err.match(/^ffdc: .*/gm) ?? [] };
  }

  test.each([
    ['ffdc/register', []],
    ['ffdc/auto', [expect.stringContaining('Starting ffdc/auto')]],
  ])('%s captures an uncaught error, and leaves out the declared options', async (preload, expected) => {
    const cwd = withOlder({
      'package.json': { name: 'shop', type: 'module', ffdc: { options: { log: 'suppress' } } },
      'main.js': "throw new RangeError('x');",
    });
    const { status, warnings, store } = await run(cwd, '--import', preload);
    expect([status, warnings]).toEqual([1, expected]);
    expect(await entries(store)).toMatchObject([{ key: 'main.js:1:RangeError', count: 1 }]);
  });

  test.each([
    [
      'express',
      `import express from 'express'; import { captureErrors } from 'ffdc/express';
      const app = express().post('/orders/:id', fail).use(captureErrors());
      app.use((error, request, response, next) => response.sendStatus(error.status)).listen(0, '127.0.0.1', ${ANNOUNCE});`,
    ],
    [
      'fastify',
      `import Fastify from 'fastify'; import { capturePlugin } from 'ffdc/fastify';
      const app = await Fastify().register(capturePlugin);
      await app.post('/orders/:id', fail).listen({ port: 0, host: '127.0.0.1' });
      (${ANNOUNCE}).call(app.server);`,
    ],
  ])('the %s adapter captures a 5xx under its route, and no 4xx', async (name, code) => {
    const fail = "function fail({ params }) { throw Object.assign(new Error('no'), { status: Number(params.id) }); }";
    const cwd = withOlder({ 'main.js': `${fail}\n${code}` }, [name]);
    const app = await serve(cwd, { args: [...PRELOAD, '--import', 'ffdc/register', 'main.js'] });
    for (const status of [500, 404, 503]) expect((await app.ask(`/orders/${status}`, {})).status).toBe(status);
    expect([await app.finish(), app.err]).toEqual([{ 'POST /orders/:id:main.js:Error': 2 }, '']);
  });

  test.each([
    [
      'pino',
      `import pino from 'pino'; import { captureHooks } from 'ffdc/pino';
      const logger = pino({ hooks: captureHooks() });`,
    ],
    [
      'winston',
      `import winston from 'winston'; import { captureLogger } from 'ffdc/winston';
      const logger = winston.createLogger({ transports: [new winston.transports.Console()] }); captureLogger(logger);`,
    ],
  ])('the %s adapter captures a logged error, with the lines before it', async (name, code) => {
    const main = `${code}\nlogger.info('cart loaded'); logger.error(new RangeError('declined'));`;
    const { status, err, store } = await run(withOlder({ 'main.js': main }, [name]));
    expect([status, err]).toEqual([0, '']);
    expect(await entries(store)).toMatchObject([{ key: 'main.js:3:RangeError', count: 1 }]);
    expect(plain((await shown(store, 'RangeError'))[0].breadcrumbs)).toMatchObject([{ message: 'info: cart loaded' }]);
  });
});
