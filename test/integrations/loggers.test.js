import { Writable } from 'node:stream';
import { captureHooks } from 'ffdc/pino';
import { captureLogger } from 'ffdc/winston';
import pino from 'pino';
import { expect, test, vi } from 'vitest';
import winston from 'winston';
import { errorWithStack, recording } from '../support/library.js';
import { plain } from '../support/services.js';

const failure = (line) => Object.assign(errorWithStack([`pay (/srv/pay.js:${line}:1)`]), { code: 'E_PAY' });
const keys = (ffdc) => ffdc.summary().map(({ key, count }) => [key, count]);

function gathering() {
  const lines = [];
  return { lines, stream: new Writable({ write: (chunk, _, done) => done(null, lines.push(String(chunk))) }) };
}

test('pino: error-level calls with an Error are captured, other lines are breadcrumbs, and the output is unchanged', () => {
  const { ffdc, incidents } = recording();
  const [hooked, bare] = [captureHooks({ ffdc }), undefined].map((hooks) => {
    const { lines, stream } = gathering();
    const logger = pino({ timestamp: false, ...(hooks && { hooks }) }, stream);
    logger.debug('not enabled');
    logger.info({ user: 7, password: 'hunter22' }, 'signed in');
    logger.warn(failure(9), 'retrying');
    logger.error('no error here');
    for (let i = 0; i < 3; i++)
      logger.child({ requestId: 'r1' }).error({ err: failure(1), order: 5 }, 'payment failed');
    logger.fatal(failure(2));
    return lines;
  });
  expect(hooked).toEqual(bare);
  expect(keys(ffdc)).toEqual([
    ['/srv/pay.js#pay:1:Error[E_PAY]', 3],
    ['/srv/pay.js#pay:2:Error[E_PAY]', 1],
  ]);
  expect(incidents[0].context).toEqual([
    'payment failed',
    { type: 'object', fields: { order: 5 } },
    { type: 'object', fields: { requestId: 'r1' } },
  ]);
  expect(incidents[0].breadcrumbs.map(({ message }) => message)).toEqual([
    'info: signed in',
    'warn: retrying',
    'error: no error here',
  ]);
  expect(incidents[0].breadcrumbs[0].data.fields).toEqual({ user: 7, password: { type: 'redacted', reason: 'name' } });
});

test('winston: the same, in each of its ways to pass an Error', async () => {
  const { ffdc, incidents } = recording();
  const [hooked, bare] = [true, false].map((isHooked) => {
    const { lines, stream } = gathering();
    const format = winston.format.combine(winston.format.errors({ stack: true }), winston.format.json());
    const logger = winston.createLogger({ format, transports: [new winston.transports.Stream({ stream })] });
    const stop = isHooked && captureLogger(logger, { ffdc });
    logger.debug('not enabled');
    logger.info('signed in', { user: 7 });
    logger.error('no error here');
    logger.error('payment failed', { error: failure(1), order: 5 });
    logger.error(failure(2));
    logger.error('payment failed', failure(3));
    logger.log({ level: 'error', message: failure(4) });
    logger.child({ requestId: 'r1' }).error(failure(5));
    if (stop) stop();
    logger.error(failure(6));
    return lines;
  });
  await vi.waitFor(() => expect(bare).toHaveLength(8));
  expect(hooked).toEqual(bare);
  expect(keys(ffdc)).toEqual([1, 2, 3, 4, 5].map((line) => [`/srv/pay.js#pay:${line}:Error[E_PAY]`, 1]));
  expect(incidents[0].context).toEqual(['payment failed', { type: 'object', fields: { order: 5 } }]);
  expect(incidents[0].breadcrumbs).toMatchObject([
    { message: 'info: signed in', data: { fields: { user: 7 } } },
    { message: 'error: no error here' },
  ]);
});

test('an error with no application frame is keyed by the line that logged it', () => {
  const { ffdc } = recording();
  const logger = pino({ hooks: captureHooks({ ffdc }) }, gathering().stream);
  logger.error(errorWithStack(['connect (node:net:1:1)']));
  expect(ffdc.summary()[0].sourceId).toBe('test/integrations/loggers.test.js');
});

test('pino: a value is masked by the name before its place in the message', () => {
  const { ffdc, log } = recording();
  pino({ hooks: captureHooks({ ffdc }) }, gathering().stream).info('try %d with password=%s', 2, 'hunter');
  const [{ message, data }] = log(new Error('x')).breadcrumbs;
  expect([message.parts[0], message.parts[1].type, data]).toEqual([
    'info: try 2 with password=',
    'redacted',
    undefined,
  ]);
});

test('winston: a child logger is refused, with the way out', () => {
  expect(() => captureLogger(winston.createLogger().child({}))).toThrow('which covers its children');
});

test('winston: an error is found in a field of a field', () => {
  const { ffdc, incidents } = recording();
  const logger = winston.createLogger({ transports: [new winston.transports.Stream(gathering())] });
  captureLogger(logger, { ffdc });
  logger.error('failed', { meta: { err: failure(1), orderId: 7 } });
  expect(plain(incidents)).toMatchObject([{ probeId: '1', context: ['failed', { meta: { orderId: 7 } }] }]);
});

test('pino: where graver levels have lower numbers, those are the ones captured', () => {
  const { ffdc } = recording();
  const customLevels = { fatal: 1, error: 2, info: 4 };
  const options = { customLevels, useOnlyCustomLevels: true, levelComparison: 'DESC', hooks: captureHooks({ ffdc }) };
  const logger = pino(options, gathering().stream);
  for (const [level, line] of Object.entries(customLevels)) logger[level](failure(line));
  expect(ffdc.summary().map(({ probeId }) => probeId)).toEqual(['1', '2']);
});

test.each([
  ['replaces', ['user.iban', 'err.account'], { plan: 'gold', iban: '[Redacted]' }],
  ['removes', { paths: ['*.iban', '*.account'], remove: true }, { plan: 'gold' }],
  ['censors', { paths: ['user.iban', 'err.account'], censor: '-' }, { plan: 'gold', iban: '-' }],
])('pino: what its redaction %s is not stored', (_, redact, shown) => {
  const { ffdc, incidents } = recording();
  const logger = pino({ redact, hooks: captureHooks({ ffdc }) }, gathering().stream);
  const user = { plan: 'gold', iban: 'S3CRET' };
  logger.info({ user }, 'paying');
  logger.error({ err: Object.assign(failure(1), { account: 'S3CRET-2' }), user });
  expect(JSON.stringify(incidents)).not.toContain('S3CRET');
  const [{ context, breadcrumbs }] = plain(incidents);
  expect([context.at(-1), breadcrumbs[0].data]).toEqual([{ user: shown }, { user: shown }]);
});

test('pino: a field that a serializer drops is not stored, one that a mixin adds is, and the rest stays as rich', () => {
  const { ffdc, incidents } = recording();
  const serializers = { user: ({ id }) => ({ id }), err: ({ message }) => ({ message }) };
  const logger = pino(
    { serializers, mixin: () => ({ trace: 't1' }), hooks: captureHooks({ ffdc }) },
    gathering().stream,
  );
  const err = Object.assign(failure(1), { row: 'S3CRET' });
  logger.error({ err, user: { id: 7, address: 'S3CRET' }, tags: new Set(['a']) }, 'failed');
  expect(JSON.stringify(incidents)).not.toContain('S3CRET');
  expect(plain(incidents[0].context)).toMatchObject([
    'failed',
    { user: { id: 7 }, trace: 't1', tags: { class: 'Set', size: 1 } },
  ]);
});
