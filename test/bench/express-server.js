// An Express route that always fails: node express-server.js <recorder> <directory>
import express from 'express';
import { instanceIn, RECORDERS } from './recorders.js';

const [name, directory] = process.argv.slice(2);
const app = express();
app.get('/orders/:id', () => {
  throw new Error('the payment was declined');
});

if (name === 'ffdc') {
  const { captureErrors } = await import('ffdc/express');
  app.use(captureErrors({ ffdc: await instanceIn(directory) }));
} else if (name !== 'none') {
  const { record } = name === 'stack' ? { record: (error) => error.stack } : await RECORDERS[name](directory);
  app.use((error, { method, url, headers, params }, _response, next) => {
    record(error, method, 'handler', { method, url, headers, params });
    next(error);
  });
}
app.use((_error, _request, response, _next) => response.status(500).json({ error: 'failed' }));
const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
