import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cost } from '../../auto/loading-app.js';
import { ROOT } from '../../support/files.js';
import { ANNOUNCE, PRELOAD, serve } from '../../support/services.js';
import { asCommonJs, installed } from './apps.js';

const SERVER = `import express from 'express';
  import pino from 'pino';
  const logger = pino();
  express()
    .get('/orders/:id', async () => { await null; throw new RangeError('no stock'); })
    .use((error, request, response, next) => { logger.error(error); response.sendStatus(500); })
    .listen(0, '127.0.0.1', ${ANNOUNCE});`;

const FILES = {
  'main.js': SERVER,
  'main.cjs': asCommonJs(SERVER),
  'main.ts': `const typed: number = 1; ${SERVER}`,
  'old/package.json': { type: 'commonjs' },
  'old/main.ts': `const typed: number = 1; ${SERVER}`,
  'cluster.js':
    "import cluster from 'node:cluster'; if (cluster.isPrimary) cluster.fork(); else await import('./main.js');",
  'threads.js': "import { Worker } from 'node:worker_threads'; new Worker(new URL('./main.js', import.meta.url));",
};

const TSX = join(ROOT, 'node_modules/.bin/tsx');

test.each([
  ['npm start', ['npm', 'start'], 'main.js'],
  ['tsx', [TSX, 'main.ts'], 'main.ts'],
  ['tsx and CommonJS', [TSX, 'old/main.ts'], 'old/main.ts'],
  ['cluster', [process.execPath, 'cluster.js'], 'main.js'],
  ['a worker thread', [process.execPath, 'threads.js'], 'main.js'],
])('through %s', async (_, command, file) => {
  const app = await serve(installed(FILES, ['express', 'pino']), {
    command,
    env: { npm_config_update_notifier: 'false' },
  });
  for (const id of [1, 2, 3]) await app.ask(`/orders/${id}`);
  await expect.poll(app.counts, { timeout: 30_000 }).toEqual({ [`GET /orders/:id:${file}:RangeError`]: 3 });
});

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';

const PEERS = {
  OpenTelemetry: {
    packages: ['instrumentation', 'instrumentation-http', 'instrumentation-express', 'sdk-trace-node'].map(
      (name) => `@opentelemetry/${name}`,
    ),
    headers: { traceparent: `00-${TRACE}-00f067aa0ba902b7-01` },
    code: `import { registerInstrumentations } from '@opentelemetry/instrumentation';
      import { ExpressInstrumentation } from '@opentelemetry/instrumentation-express';
      import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
      import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
      const onEnd = (span) => span.name === 'GET /orders/:id' && process.stdout.write('peer saw it\\n');
      new NodeTracerProvider({ spanProcessors: [{ onStart() {}, onEnd }] }).register();
      registerInstrumentations({ instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()] });`,
  },
  Sentry: {
    packages: ['@sentry/node'],
    headers: { 'sentry-trace': `${TRACE}-00f067aa0ba902b7-1` },
    code: `import * as Sentry from '@sentry/node';
      Sentry.init({
        dsn: 'http://key@127.0.0.1/1',
        transport: () => ({ send: async () => ({}), flush: async () => true }),
        beforeSend: () => { process.stdout.write('peer saw it\\n'); return null; },
      });`,
  },
};

test.each(Object.keys(PEERS).flatMap((peer) => ['before', 'after'].map((order) => [order, peer])))(
  'preloaded %s %s, both see the failure, and the incident has the trace',
  async (order, peer) => {
    const { packages, headers, code } = PEERS[peer];
    const preloads = order === 'before' ? [PRELOAD, './peer.js'] : ['./peer.js', PRELOAD];
    const args = [...preloads.flatMap((path) => ['--import', path]), 'main.cjs'];
    const app = await serve(installed({ ...FILES, 'peer.js': code }, ['express', 'pino', ...packages]), { args });
    for (const id of [1, 2]) await app.ask(`/orders/${id}`, undefined, headers);
    await expect.poll(() => app.out, { timeout: 30_000 }).toContain('peer saw it');
    expect(await app.finish()).toEqual({ 'GET /orders/:id:main.cjs:RangeError': 2 });
    expect((await app.incident('RangeError')).traceId).toBe(TRACE);
  },
);

test.each([
  ['before', 'hono', [PRELOAD, './peer.js']],
  ['before', 'hono/tiny', [PRELOAD, './peer.js']],
  ['after', 'hono', ['./peer.js', PRELOAD]],
])('preloaded %s Sentry, both see an error that %s does not print', async (_, name, preloads) => {
  const main = `import { Hono } from '${name}';
    import { serve } from '@hono/node-server';
    const { fetch } = new Hono().get('/orders/:id', () => null.total).onError((error, c) => c.text('sorry', 500));
    serve({ fetch, port: 0, hostname: '127.0.0.1' }).on('listening', ${ANNOUNCE});`;
  const cwd = installed({ 'main.js': main, 'peer.js': PEERS.Sentry.code }, [
    'hono',
    '@hono/node-server',
    '@sentry/node',
  ]);
  const app = await serve(cwd, { args: [...preloads.flatMap((path) => ['--import', path]), 'main.js'] });
  await app.ask('/orders/1');
  await expect.poll(() => app.out, { timeout: 30_000 }).toContain('peer saw it');
  expect(await app.finish()).toEqual({ 'GET /orders/:id:main.js:TypeError': 1 });
});

const IMPORT_HOOK = `import { register } from 'node:module';
  register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);`;

test.each(
  Object.keys(PEERS).flatMap((peer) =>
    ['before', 'after'].flatMap((order) => ['main.js', 'main.cjs'].map((main) => [order, peer, main])),
  ),
)('preloaded %s %s, an incident has the variables of %s', async (order, peer, main) => {
  const { packages, code } = PEERS[peer];
  const server = `import express from 'express';
    ${cost()}
    express().get('/orders/:id', () => cost('FR')).listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const files = {
    [main]: main === 'main.js' ? server : asCommonJs(server),
    'peer.js': (peer === 'Sentry' ? '' : IMPORT_HOOK) + code,
  };
  const preloads = order === 'before' ? [PRELOAD, './peer.js'] : ['./peer.js', PRELOAD];
  const args = [...preloads.flatMap((path) => ['--import', path]), main];
  const app = await serve(installed(files, ['express', ...packages]), { args, env: { FFDC_WITHOUT: 'stalls,deaths' } });
  await app.ask('/orders/1');
  await expect.poll(() => app.out, { timeout: 30_000 }).toContain('peer saw it');
  await app.finish();
  expect((await app.incident('TypeError')).error.frames[0].locals).toMatchObject({ country: 'FR' });
});
