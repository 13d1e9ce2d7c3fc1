import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import bodyParser from 'body-parser';
import express from 'express';
import multer from 'multer';
import { announce, total } from './shop.js';

async function* rows(count) {
  for (let row = 0; row < count; row++) yield await setImmediate(`${row},${'x'.repeat(1000)}\n`);
  throw new RangeError('the cursor has expired');
}

const saved = (_request, response) => response.send('saved');

express()
  .use((request, _response, next) => {
    console.log(`began ${request.path}`);
    next();
  })
  .post('/json', bodyParser.json(), saved)
  .post('/multer', multer().single('photo'), saved)
  .post('/printed', async (request, response) => {
    await buffer(request).catch((error) => console.error(error.stack));
    console.log(`ended ${request.path}`);
    response.end();
  })
  .post('/wrapped', async (request, response) => {
    try {
      response.send(await buffer(request));
    } catch (cause) {
      throw new Error('could not read the upload', { cause });
    }
  })
  .get('/export', (_request, response) => pipeline(Readable.from(rows(Infinity)), response))
  .get('/expired', (_request, response) => pipeline(Readable.from(rows(3)), response))
  .get('/late', async (_request, response) => {
    await new Promise((resolve) => response.on('close', resolve));
    response.json(total({}));
  })
  .use((error, request, response, _next) => {
    console.error(error);
    console.log(`ended ${request.path}`);
    if (!response.headersSent) response.sendStatus(500);
  })
  .listen(0, '127.0.0.1', announce);
