// An Express service that never mentions ffdc. Each route awaits five times. Asked, it tells its CPU time and memory.
import express from 'express';

const step = async (value) => value;

async function loadOrder(id) {
  const order = await step({ id, lines: [{ sku: 'tea', cents: 450 }] });
  order.customer = await step({ id: `c-${id}` });
  order.stock = await step(3);
  order.price = await step(450);
  return await step(order);
}

const app = express();
app.get('/healthy/:id', async (request, response) => response.json(await loadOrder(request.params.id)));
app.get('/failing/:id', async (request, response) => {
  const order = await loadOrder(request.params.id);
  response.json({ country: order.customer.address.country });
});
app.get('/missing/:id', async (request) => {
  throw Object.assign(new Error(`no order ${(await loadOrder(request.params.id)).id}`), { status: 404 });
});
app.get('/logged/:id', async (request, response) => {
  const order = await loadOrder(request.params.id);
  try {
    JSON.parse(`{"order": ${order.id}`);
  } catch (error) {
    console.error('the cache is damaged', error);
  }
  response.json(order);
});
app.get('/caught/:id', async (request, response) => {
  const order = await loadOrder(request.params.id);
  try {
    JSON.parse(`{"order": ${order.id}`);
  } catch {
    order.isCached = false;
  }
  response.json(order);
});
app.get('/calling/:id', async (request, response) => {
  const answer = await fetch(`http://127.0.0.1:${process.argv[2]}/healthy/${request.params.id}`);
  response.json(await answer.json());
});
app.use((error, _request, response, _next) => response.status(error.status ?? 500).json({ error: 'failed' }));

const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
process.on('message', () => {
  const { user, system } = process.cpuUsage();
  globalThis.gc?.();
  process.send({ cpu: (user + system) * 1000, ...process.memoryUsage() });
});
