// A server under a load of its own making. Prints its heap after garbage collection, idle and with requests open.
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import pino from 'pino';

const [FINISHED, OPEN] = [5000, 2000];
const log = pino({}, { write() {} });
const rows = () => Array.from({ length: 500 }, (_, id) => ({ id, name: `row ${id}` }));
let arrived;

const server = http.createServer((request, response) => {
  for (let line = 0; line < 8; line++) log.info(line === 0 ? { rows: rows() } : { line }, 'working');
  if (request.url !== '/healthy') log.warn({ err: Object.assign(new Error('slow'), { rows: rows() }) }, 'failed');
  if (request.url !== '/open') response.writeHead(request.url === '/failing' ? 500 : 200).end();
  if (request.url === '/open') arrived();
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const agent = new http.Agent({ keepAlive: true });
const get = (path, callback) => http.get({ host: '127.0.0.1', port: server.address().port, path, agent }, callback);

async function heap() {
  await sleep(500);
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

for (let count = 0; count < FINISHED; count++)
  await new Promise((resolve) =>
    get(count % 2 ? '/failing' : '/healthy', (answer) => answer.resume().on('end', resolve)),
  );
const idle = await heap();
for (let count = 0; count < OPEN; count++)
  await new Promise((resolve) => {
    arrived = resolve;
    get('/open');
  });
console.log(JSON.stringify({ idle, perOpenRequest: ((await heap()) - idle) / OPEN }));
process.exit();
