import express from 'express';
import { announce, reserve, total } from './shop.js';

function routes() {
  return express
    .Router()
    .use(express.json())
    .post('/orders/:id', (request, response) => response.json(total(request.body)))
    .get('/stock/:sku', async (request, response) => response.json(reserve(await request.params.sku)))
    .get('/gone', (_request, _response, next) => next(Object.assign(new Error('no such order'), { status: 404 })))
    .get('/ok', (_request, response) => response.send('ok'));
}

express()
  .use('/silent', routes(), (error, _request, response, _next) => response.status(error.status ?? 500).send('sorry'))
  // Express's own handler answers first, and prints the error afterwards.
  .use('/default', routes())
  .set('env', 'production')
  .listen(0, '127.0.0.1', announce);
