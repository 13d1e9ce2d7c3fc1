import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contents } from '../../support/files.js';
import { ANNOUNCE, PRELOAD, plain, serve } from '../../support/services.js';
import { asCommonJs, expectWatching, installed } from './apps.js';

const pino = (name) => ({
  setUp: `import pino from '${name}';
    const logger = pino().child({ shop: 'oslo' });`,
  failed: "logger.error({ err: error, orderId: 42 }, 'payment failed')",
});

const LOGGERS = [
  ['pino', 'pino 10', pino('pino')],
  ['pino8', 'pino 8', pino('pino8')],
  [
    'winston',
    'winston 3',
    {
      setUp: `import winston from 'winston';
        const logger = winston.createLogger({ transports: [new winston.transports.Console()] }).child({ shop: 'oslo' });`,
      failed: "logger.error('payment failed', { error, orderId: 42 })",
    },
  ],
  [
    'bunyan',
    'bunyan 2',
    {
      setUp: `import bunyan from 'bunyan';
        const logger = bunyan.createLogger({ name: 'shop', serializers: bunyan.stdSerializers });`,
      failed: "logger.error({ err: error, orderId: 42 }, 'payment failed')",
    },
  ],
  [
    'log4js',
    'log4js 6',
    {
      setUp: `import log4js from 'log4js';
        const logger = Object.assign(log4js.getLogger(), { level: 'info' });`,
      failed: "logger.error('payment failed', error, { orderId: 42 })",
    },
  ],
  [
    'consola',
    'consola 3',
    {
      setUp: `import { createConsola } from 'consola';
        const logger = createConsola({ level: 3 });`,
      failed: "logger.error('payment failed', error, { orderId: 42 })",
    },
  ],
];

const server = (setUp, handle) => `import { createServer } from 'node:http';
  ${setUp}
  createServer(async function pay(request, response) {
    ${handle};
    response.writeHead(Number(request.url.slice(1))).end();
  }).listen(0, '127.0.0.1', ${ANNOUNCE});`;

describe.each([
  ['an ES module', 'main.js', (code) => code],
  ['CommonJS', 'main.cjs', asCommonJs],
])('%s', (_, main, convert) => {
  test.each(LOGGERS)('%s', async (name, watches, { setUp, failed }) => {
    const handle = `logger.debug('not enabled');
      logger.info('paying ' + request.url);
      await null;
      const error = new TypeError('declined', { cause: new RangeError('over the limit') });
      ${failed};
      logger.error(error)`;
    const cwd = installed({ [main]: convert(server(setUp, handle)) }, [name]);
    const app = await serve(cwd, { args: ['--import', PRELOAD, main] });
    for (const status of [402, 500, 200]) await app.ask(`/${status}`);
    expect(await app.finish()).toEqual({ [`${main}#Server.pay:TypeError`]: 2 });
    const { context, breadcrumbs, rootCause } = plain(await app.incident('TypeError'));
    expect(context.slice(0, 3)).toMatchObject([{ url: '/500' }, 'payment failed', { orderId: 42 }]);
    expect([breadcrumbs.map(({ message }) => message), rootCause]).toEqual([
      ['info: paying /500'],
      'RangeError: over the limit',
    ]);
    await expectWatching(app, watches);
  });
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
