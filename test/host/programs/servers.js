export const programs = [
  {
    name: 'an Express route that throws, inside the application’s own async context',
    packages: ['express'],
    code: `import { AsyncLocalStorage } from 'node:async_hooks';
      import express from 'express';
      import { captureErrors, requestContext } from 'ffdc/express'; // adapter
      const [app, own] = [express(), new AsyncLocalStorage()];
      app.use((request, response, next) => own.run('mine', next));
      app.use(requestContext()); // adapter
      app.get('/orders/:id', async () => { await null; throw new RangeError('no such order'); });
      app.use(captureErrors()); // adapter
      app.use((error, request, response, next) => response.status(500).json([error.message, own.getStore()]));
      const server = app.listen(0, '127.0.0.1', () => console.log('port', server.address().port));`,
    async drive(app) {
      const response = await app.fetch('/orders/7');
      app.signal('SIGTERM');
      return response;
    },
    bare: { signal: 'SIGTERM', driven: { status: 500, body: '["no such order","mine"]' } },
  },
];
