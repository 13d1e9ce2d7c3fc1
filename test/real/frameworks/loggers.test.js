import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contents } from '../../support/files.js';
import { PRELOAD, plain, serve } from '../../support/services.js';
import { installed } from './apps.js';
import { expectLogger, server } from './logger-apps.js';

describe.each(['main.js', 'main.cjs'])('%s', (main) => {
  test.each([
    ['pino', 'pino 10'],
    ['pino8', 'pino 8'],
    ['winston', 'winston 3'],
    ['bunyan', 'bunyan 2'],
    ['log4js', 'log4js 6'],
    ['consola', 'consola 3'],
  ])('%s', (name, watches) => expectLogger(name, { main, watches }));
});

test('loglevel, which no watcher knows, is seen through the console', async () => {
  const app = await serve(
    installed({ 'main.js': server("import log from 'loglevel';", "log.error(new Error('x'))") }, ['loglevel']),
  );
  for (const status of [404, 500]) await app.ask(`/${status}`);
  expect(Object.values(await app.finish())).toEqual([1]);
});

test.each(['pino', 'pino8'])('%s: an error after the message, which it does not print', async (name) => {
  const code = server(`import pino from '${name}';`, "pino().error('failed', new TypeError('x'))");
  const app = await serve(installed({ 'main.js': code }, [name]));
  await app.ask('/200');
  expect(await app.finish()).toEqual({ 'main.js#Server.pay:TypeError': 1 });
});

test('pino-http’s own report of a 500 is no second failure', async () => {
  const setUp = "import pinoHttp from 'pino-http'; const log = pinoHttp({ customLogLevel: () => 'error' });";
  const app = await serve(
    installed({ 'main.js': server(setUp, "log(request, response); request.log.error(new TypeError('x'))") }, [
      'pino-http',
    ]),
  );
  await app.ask('/500');
  await app.ask('/404');
  expect(await app.finish()).toEqual({ 'main.js#Server.pay:TypeError': 1 });
});

test('a field that a serializer drops is not in the local variables either', async () => {
  const setUp = "import pino from 'pino'; const logger = pino({ serializers: { cart: ({ id }) => ({ id }) } });";
  const handle = `const cart = { id: 7, note: process.env.NOTE };
    try { cart.lines.at(0); } catch (err) { logger.error({ err, cart }, 'failed'); }`;
  const env = { FFDC_WITHOUT: 'stalls', NOTE: 'for my aunt' };
  const app = await serve(installed({ 'main.js': server(setUp, handle) }, ['pino']), { env });
  await app.ask('/500');
  await app.finish();
  expect(plain((await app.incident('TypeError')).error.frames[0].locals.cart)).toEqual({ id: 7, note: '***' });
});

test('consola, as the dependency of a workspace package', async () => {
  const cwd = installed(
    {
      'index.js': "export { consola } from 'consola';",
      'api/package.json': { name: 'api', type: 'module', dependencies: { shop: 'workspace:*' } },
      'api/main.js': server("import { consola } from 'shop';", "consola.error(new TypeError('x'))"),
    },
    ['consola'],
  );
  symlinkSync(cwd, join(cwd, 'node_modules/shop'));
  const app = await serve(cwd, { args: ['--import', PRELOAD, 'api/main.js'] });
  await app.ask('/200');
  expect(await app.finish()).toEqual({ 'main.js#Server.pay:TypeError': 1 });
});

describe('what the logger redacts is in no file of the store', () => {
  const MASK = "(user) => ({ ...user, iban: '[redacted]' })";
  test.each([
    ['pino', "import pino from 'pino'; const logger = pino({ redact: ['user.iban', 'err.account'] });"],
    [
      'pino8',
      "import pino from 'pino8'; const logger = pino({ redact: { paths: ['*.iban', '*.account'], remove: true } });",
    ],
    [
      'bunyan',
      `import bunyan from 'bunyan';
      const logger = bunyan.createLogger({ name: 'shop', serializers: { user: ${MASK}, err: bunyan.stdSerializers.err } });`,
    ],
    [
      'winston',
      `import winston from 'winston';
      const mask = winston.format((info) => ({ ...info, user: (${MASK})(info.user) }));
      const logger = winston.createLogger({ format: winston.format.combine(mask(), winston.format.json()), transports: [new winston.transports.Console()] });`,
    ],
  ])('%s', async (name, setUp) => {
    const handle = `const user = { plan: 'gold', iban: request.headers['x-note'] };
      logger.info({ user, message: 'paying' });
      logger.error({ user, message: 'failed', err: Object.assign(new Error('cannot charge ' + user.iban), { account: user.iban }) })`;
    const app = await serve(installed({ 'main.js': server(setUp, handle) }, [name]), {
      env: { FFDC_WITHOUT: 'stalls' },
    });
    await app.ask('/500', undefined, { 'x-note': 'S3CRET' });
    expect(Object.values(await app.finish())).toEqual([1]);
    const stored = Object.values(contents(app.store)).join();
    expect([stored.includes('S3CRET'), stored.includes('"plan": "gold"')]).toEqual([false, true]);
  });
});
