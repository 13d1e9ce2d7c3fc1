import { expect } from 'vitest';
import { ANNOUNCE, PRELOAD, plain, serve } from '../../support/services.js';
import { asCommonJs, expectWatching, installed } from './apps.js';

const pino = (name) => ({
  setUp: `import pino from '${name}';
    const logger = pino().child({ shop: 'oslo' });`,
  failed: "logger.error({ err: error, orderId: 42 }, 'payment failed')",
});

export const LOGGERS = {
  pino: pino('pino'),
  pino8: pino('pino8'),
  winston: {
    setUp: `import winston from 'winston';
      const root = winston.createLogger({ transports: [new winston.transports.Console()] });
      const logger = root.child?.({ shop: 'oslo' }) ?? root;`,
    failed: "logger.error('payment failed', { error, orderId: 42 })",
  },
  bunyan: {
    setUp: `import bunyan from 'bunyan';
      const logger = bunyan.createLogger({ name: 'shop', serializers: bunyan.stdSerializers });`,
    failed: "logger.error({ err: error, orderId: 42 }, 'payment failed')",
  },
  log4js: {
    setUp: `import log4js from 'log4js';
      const logger = Object.assign(log4js.getLogger(), { level: 'info' });`,
    failed: "logger.error('payment failed', error, { orderId: 42 })",
  },
  consola: {
    setUp: `import { createConsola } from 'consola';
      const logger = createConsola({ level: 3 });`,
    failed: "logger.error('payment failed', error, { orderId: 42 })",
  },
};

export const server = (setUp, handle) => `import { createServer } from 'node:http';
  ${setUp}
  createServer(async function pay(request, response) {
    ${handle};
    response.writeHead(Number(request.url.slice(1))).end();
  }).listen(0, '127.0.0.1', ${ANNOUNCE});`;

/** Has the logger in `from` log an error in three requests, and checks what is on record. */
export async function expectLogger(name, { main = 'main.js', watches, from }) {
  const { setUp, failed } = LOGGERS[name];
  const handle = `logger.debug('not enabled');
    logger.info('paying ' + request.url);
    await null;
    const error = new TypeError('declined', { cause: new RangeError('over the limit') });
    ${failed};
    logger.error(error)`;
  const code = server(setUp, handle);
  const cwd = installed({ [main]: main.endsWith('.cjs') ? asCommonJs(code) : code }, [name], from);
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
}
