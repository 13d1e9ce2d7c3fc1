import { expect } from 'vitest';

const LISTEN = "function () { console.log('port', this.address().port); }";

const asking =
  (...calls) =>
  async (app) => {
    const responses = [];
    for (const call of calls) responses.push(await app.fetch(...[call].flat()));
    app.signal('SIGTERM');
    return responses;
  };

const POST = { method: 'POST', body: '{"n":1}', headers: { 'content-type': 'application/json' } };

export const programs = [
  {
    name: 'a listener for new threads hears of none',
    main: 'main.cjs',
    code: "process.on('worker', () => console.log('a thread'));",
    bare: { status: 0, out: '' },
    only: ({ auto }) => auto,
  },
  {
    name: 'a throw in a context of node:vm',
    code: `import { runInNewContext } from 'node:vm';
      console.log(runInNewContext('try { null.x; } catch (error) { error.name; }'));`,
    bare: { status: 0, out: 'TypeError\n', err: '' },
    only: ({ auto }) => auto,
  },
  {
    name: 'a promise that is printed during a request does not show the request',
    code: `import { createServer } from 'node:http';
      import { inspect } from 'node:util';
      createServer((_, response) => response.end(String(inspect(Promise.resolve(), { depth: 6 }).includes('sesame'))))
        .listen(0, '127.0.0.1', ${LISTEN});`,
    drive: asking(['/', { headers: { authorization: 'sesame' } }]),
    bare: { driven: [{ body: 'false' }] },
    only: ({ auto }) => auto,
  },
  {
    name: 'a Fastify hook that enters the application’s own async context, and a POST',
    packages: ['fastify'],
    code: `import { AsyncLocalStorage } from 'node:async_hooks';
      import Fastify from 'fastify';
      import { capturePlugin } from 'ffdc/fastify'; // adapter
      const [app, own] = [Fastify(), new AsyncLocalStorage()];
      await app.register(capturePlugin); // adapter
      app.addHook('onRequest', (request, reply, done) => own.run('mine', done));
      app.post('/', async () => [own.getStore()]);
      await app.listen({ port: 0, host: '127.0.0.1' });
      (${LISTEN}).call(app.server);`,
    drive: asking(['/', POST]),
    bare: { driven: [{ status: 200, body: '["mine"]' }] },
  },
  ...['express', 'express4'].map((name) => ({
    name: `${name} prints the stack of an error whose message its handler has changed`,
    packages: [name],
    env: { NODE_ENV: 'production' },
    code: `import express from '${name}';
      Error.stackTraceLimit = 50;
      express()
        .get('/', (request) => { throw new Error('first'); })
        .use((error, request, response, next) => next(Object.assign(error, { message: 'second' })))
        .listen(0, '127.0.0.1', ${LISTEN});`,
    async drive(app) {
      const { status } = await app.fetch('/');
      await app.fetch('/none');
      app.signal('SIGTERM');
      return status;
    },
    bare: { driven: 500, err: expect.stringContaining('Error: second') },
    counts: ({ auto }) => (auto ? { 'GET /:main.js:4:Error': 1 } : undefined),
  })),
  {
    name: 'a Fastify handler’s stack, and the request as it is printed',
    packages: ['fastify'],
    code: `import Fastify from 'fastify';
      Error.stackTraceLimit = 50;
      const app = Fastify().get('/', (request) => {
        console.log(new Error('here').stack, Reflect.ownKeys(request), Reflect.ownKeys(request.raw).length);
        throw new Error('failed');
      });
      await app.listen({ port: 0, host: '127.0.0.1' });
      (${LISTEN}).call(app.server);`,
    drive: asking('/'),
    bare: { driven: [{ status: 500 }] },
  },
  {
    name: 'the stack of an error in a CommonJS module that is loading, and the module itself',
    main: 'main.cjs',
    files: {
      'node_modules/broken/index.js': "console.log(Object.keys(module), module.loaded); throw new Error('no');",
    },
    code: "Error.stackTraceLimit = 50; try { require('broken'); } catch (error) { console.error(error); }",
    bare: { status: 0, err: expect.stringContaining('Error: no') },
    counts: ({ auto }) => (auto ? { 'main.cjs:1:Error': 1 } : undefined),
  },
  {
    name: 'what pino, winston and the console print, with values that must not be touched',
    packages: ['pino', 'winston'],
    code: `import pino from 'pino';
      import winston from 'winston';
      let reads = 0;
      const fields = () => ({ get count() { return ++reads; }, trap: new Proxy({}, { ownKeys: () => [String(++reads)] }) });
      const loggers = [
        pino({ base: null, timestamp: false, redact: ['iban'] }, process.stdout),
        winston.createLogger({ transports: [new winston.transports.Console()] }),
        console,
      ];
      for (const logger of loggers)
        for (const level of ['info', 'error']) logger[level]({ message: "m", iban: "x", of: fields(), err: new Error('e') });
      console.log(reads, console.error.name, console.error.length, Object.keys(console).length);`,
    bare: { status: 0 },
    counts: ({ auto }) => (auto ? { 'main.js:11:Error': 3 } : undefined),
  },
];
