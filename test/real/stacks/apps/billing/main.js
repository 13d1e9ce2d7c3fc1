// A refund of an unknown invoice keeps its database client, so the pool runs dry.
import express from 'express';
import pg from 'pg';
import { announce } from './shop.js';

const pool = new pg.Pool({ host: process.env.PGHOST, user: 'postgres', password: 'hunter2hunter2', max: 2 });

express()
  .get('/refunds/:id', async (request, response) => {
    console.log('refunding', request.params.id);
    const client = await pool.connect();
    const { rows } = await client.query('select 1 where $1 = 7', [request.params.id]);
    if (rows.length === 0) return response.sendStatus(404);
    client.release();
    response.sendStatus(200);
  })
  .listen(0, '127.0.0.1', announce);
