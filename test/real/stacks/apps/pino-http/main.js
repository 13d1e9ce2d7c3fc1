import express from 'express';
import pinoHttp from 'pino-http';
import { announce, fetchRates, fetchStock } from './shop.js';

const logger = pinoHttp({ customLogLevel: (_request, response) => (response.statusCode >= 500 ? 'error' : 'info') });

/** Logs the error itself, from one line for every call. */
async function orNothing(work, log) {
  try {
    return await work();
  } catch (error) {
    log.error(error);
  }
}

express()
  .use(logger)
  .get('/labels/:id', (_request, response) => response.sendStatus(502))
  .get('/parcels/:id', (_request, response) => response.sendStatus(502))
  .get('/rates', async (request, response) => response.json(await orNothing(fetchRates, request.log)))
  .get('/levels', async (request, response) => response.json(await orNothing(fetchStock, request.log)))
  .listen(0, '127.0.0.1', announce);
