import { createServer } from 'node:http';
import { createApp, createError, createRouter, eventHandler, toNodeListener } from 'h3';
import { announce, fetchRates, fetchStock, reserve, street, total } from './shop.js';

const routes = {
  '/total': () => total({}),
  '/street': () => street({}),
  '/stock/:sku': (event) => reserve(event.context.params.sku),
  '/rates': fetchRates,
  '/levels': fetchStock,
  '/gone': () => Promise.reject(createError({ statusCode: 404 })),
  '/ok': () => 'ok',
};
const router = createRouter();
for (const [path, handler] of Object.entries(routes)) router.get(path, eventHandler(handler));
createServer(toNodeListener(createApp().use(router))).listen(0, '127.0.0.1', announce);
