const underAuto = ({ auto }) => auto;

export const programs = [
  {
    name: 'Fastify lists its routes’ hooks and its plugins',
    packages: ['fastify'],
    code: `import Fastify from 'fastify';
      const app = Fastify().get('/plain', () => '').post('/own', { onError: async function own() {} }, () => '');
      app.register(async function orders(child) {
        child.addHook('onError', async function inner() {}).get('/orders', () => '');
      });
      await app.ready();
      console.log(app.printRoutes({ includeHooks: true }));
      console.log(app.printRoutes({ includeHooks: true, commonPrefix: false }));
      console.log(app.printPlugins().replace(/-?\\d+ ms/g, ''));`,
    only: underAuto,
    bare: { status: 0, err: '' },
  },
  {
    name: 'a load hook supplies the source of Express',
    // Before that, Node.js itself cannot load Express this way.
    since: 24,
    packages: ['express'],
    files: {
      'register.js': "import { register } from 'node:module'; register('./hooks.js', import.meta.url);",
      'hooks.js': `import { readFileSync } from 'node:fs';
        export async function load(url, context, next) {
          const loaded = await next(url, context);
          return loaded.format === 'commonjs' ? { ...loaded, source: readFileSync(new URL(url)) } : loaded;
        }`,
    },
    flags: ['--import', './register.js'],
    // A busy machine stalls while it waits for the hook.
    env: { FFDC_WITHOUT: 'stalls' },
    code: `import express from 'express';
      const server = express()
        .get('/orders/:id', () => null.total)
        .use((error, request, response, next) => response.sendStatus(500).on('close', () => server.close().closeAllConnections()))
        .listen(0, '127.0.0.1', () => console.log('port', server.address().port));`,
    drive: (app) => app.fetch('/orders/7'),
    only: underAuto,
    bare: { status: 0, driven: { status: 500 } },
    counts: { 'GET /orders/:id:main.js:3:TypeError': 1 },
  },
  {
    name: 'an unknown version of Hono runs in its turn',
    files: {
      'node_modules/hono/package.json': { name: 'hono', version: '99.0.0', type: 'module', exports: './dist/hono.js' },
      'node_modules/hono/dist/hono.js': "console.log('hono');",
      'first.js': "console.log('first');",
    },
    code: "import './first.js'; import 'hono';",
    only: underAuto,
    bare: { out: 'first\nhono\n' },
  },
  {
    name: 'Node.js traces each require of an ES module',
    flags: ['--trace-require-module=all'],
    code: "console.log('none');",
    only: ({ run }) => run?.includes('--auto'),
    bare: { out: 'none\n', err: '' },
  },
];
