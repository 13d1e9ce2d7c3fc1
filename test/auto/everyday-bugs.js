/**
 * Programs that never mention ffdc, each with an everyday bug. The value to blame comes from a data file or another
 * process, so that neither the source nor the message can give it away. `cause` is what `ffdc show` must print.
 */
const READ = "import { readFileSync } from 'node:fs';\nconst read = (name) => JSON.parse(readFileSync(name, 'utf8'));";
const rows = (count, good, at, bad) => Array.from({ length: count }, (_, index) => (index === at ? bad : good(index)));
const ORDERS = rows(300, (id) => ({ id, customer: { city: 'Oslo' }, cents: 100 }), 217, { id: 'ord-BAD', cents: 5 });
const upstream = (body) => `import { createServer } from 'node:http';
const server = createServer((request, response) => response.end(${body}));
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
server.unref();
export const url = 'http://127.0.0.1:' + server.address().port;`;

export const BUGS = [
  {
    name: 'a bad row in a for-of loop',
    code: `${READ}
function cities(orders) {
  const found = [];
  for (const order of orders) found.push(order.customer.city);
  return found;
}
cities(read('data.json'));`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD", cents: 5 }',
  },
  {
    name: 'a bad row far into an indexed loop',
    code: `${READ}
function cities(orders) {
  for (let i = 0; i < orders.length; i++) console.log(orders[i].customer.city.length);
}
cities(read('data.json'));`,
    data: ORDERS,
    cause: 'orders[i] = { id: "ord-BAD"',
  },
  {
    name: 'a bad row in the callback of map',
    code: `${READ}\nread('data.json').map((order) => order.customer.city);`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
  {
    name: 'a bad row at the top level of a CommonJS script',
    main: 'main.cjs',
    code: `const orders = require('./data.json');
for (const order of orders) {
  const city = order.customer.city;
}`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
  {
    name: 'a tenant without its configuration',
    code: `${READ}
const { configs, jobs } = read('data.json');
function limitOf(tenant) {
  const config = configs[tenant];
  return config.limits.daily;
}
setTimeout(() => jobs.forEach((job) => limitOf(job.tenant)));`,
    data: { configs: { acme: { limits: { daily: 3 } } }, jobs: [{ tenant: 'acme' }, { tenant: 'globex-eu' }] },
    cause: 'tenant = "globex-eu"',
  },
  {
    name: 'an upstream’s answer of another shape',
    files: { 'upstream.js': upstream('JSON.stringify({ error: "quota exceeded" })') },
    code: `import { url } from './upstream.js';
async function rate(currency) {
  const response = await fetch(url);
  const body = await response.json();
  return body.rates[currency];
}
await rate('NOK');`,
    cause: 'body = { error: "quota exceeded" }',
  },
  {
    name: 'an upstream’s page given to JSON.parse',
    files: { 'upstream.js': upstream('"<html><body>Gateway gw-7 is down for maintenance</body></html>"') },
    code: `import { url } from './upstream.js';
async function load() {
  const text = await (await fetch(url)).text();
  return JSON.parse(text);
}
load();`,
    cause: 'gw-7 is down for maintenance',
  },
  {
    name: 'a failure after an await, caught and given to console.error',
    code: `${READ}
async function ship(order) {
  await new Promise((resolve) => setImmediate(resolve));
  return order.customer.city;
}
for (const order of read('data.json')) await ship(order).catch((error) => console.error('not shipped', error));`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
  {
    name: 'a private field of a class',
    code: `${READ}
class Invoice {
  #currency;
  constructor({ currency }) { this.#currency = currency; }
  symbol() { return { EUR: ['€'] }[this.#currency][0]; }
}
new Invoice(read('data.json')).symbol();`,
    data: { currency: 'eur ' },
    cause: 'this = Invoice { #currency: "eur " }',
  },
  {
    name: 'a closure’s variable in an I/O callback',
    main: 'main.cjs',
    code: `const fs = require('node:fs');
function loadTemplate(name) {
  fs.readFile(name + '.html', 'utf8', (error, text) => {
    console.log(name, text.trim());
  });
}
loadTemplate(require('./data.json').template);`,
    data: { template: 'welcome-nb' },
    cause: 'name = "welcome-nb"',
  },
  {
    name: 'TypeScript through tsx',
    main: 'main.ts',
    packages: ['tsx'],
    flags: ['--import', 'tsx'],
    code: `${READ}
interface Order { id: string; customer?: { city: string } }
function cityOf(order: Order): string {
  const fallback: number = order.id.length;
  return order.customer!.city + fallback;
}
for (const order of read('data.json') as Order[]) cityOf(order);`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
  {
    name: 'an Express handler',
    packages: ['express'],
    code: `${READ}
import express from 'express';
const orders = read('data.json');
const app = express().get('/orders/:at', async (request, response) => {
  const order = await orders[request.params.at];
  response.json(order.customer.city);
});
const server = app.listen(0, '127.0.0.1', async () => {
  await (await fetch('http://127.0.0.1:' + server.address().port + '/orders/217')).text();
  server.close();
});`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD", cents: 5 }\n      response = ServerResponse { … }\n      request = (see Context)',
  },
  {
    name: 'a cause that was wrapped',
    code: `${READ}
const dayOf = (booking) => new Date(booking.when).toISOString();
function importAll(file) {
  try {
    return read(file).map(dayOf);
  } catch (cause) {
    throw new Error('import failed', { cause });
  }
}
importAll('data.json');`,
    data: rows(40, () => ({ when: '2024-01-31' }), 30, { when: '31/01/2024' }),
    cause: 'booking = { when: "31/01/2024" }',
  },
  {
    name: 'a throw inside a library',
    files: {
      'node_modules/money/index.js': `const check = (text) => { if (!/^[\\d.]+$/.test(text)) throw new TypeError('Invalid amount'); };
exports.parse = (text) => { check(text); return Number(text); };`,
    },
    code: `${READ}
import money from 'money';
function total(lines) {
  let sum = 0;
  for (const { amount } of lines) sum += money.parse(amount);
  return sum;
}
total(read('data.json'));`,
    data: rows(20, () => ({ amount: '1.50' }), 12, { amount: '1 299,00' }),
    cause: 'amount = "1 299,00"',
  },
  {
    name: 'a throw inside Node.js',
    code: `${READ}
import { join } from 'node:path';
const pathOf = (upload) => join('uploads', upload.folder, upload.name);
read('data.json').forEach(pathOf);`,
    data: rows(20, () => ({ folder: 'a', name: 'b' }), 12, { name: 'orphan.pdf' }),
    cause: 'upload = { name: "orphan.pdf" }',
  },
  {
    name: 'an event listener',
    code: `${READ}
import { EventEmitter } from 'node:events';
const bus = new EventEmitter().on('message', (message) => message.payload.items.length);
setImmediate(() => { for (const one of read('data.json')) bus.emit('message', one); });`,
    data: rows(20, () => ({ payload: { items: [] } }), 12, { kind: 'heartbeat-v2' }),
    cause: 'message = { kind: "heartbeat-v2" }',
  },
  {
    name: 'a line of a stream',
    files: { 'data.csv': `${'a,1\n'.repeat(50)}torn-line\n` },
    code: `import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
for await (const line of createInterface({ input: createReadStream('data.csv') })) {
  const [name, count] = line.split(',');
  count.trim();
}`,
    cause: 'line = "torn-line"',
  },
  {
    name: 'one of many promises',
    code: `${READ}
async function price(order) {
  await null;
  if (order.cents < 10) throw new RangeError('too cheap');
}
await Promise.all(read('data.json').map(price));`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
  {
    name: 'a rejection by hand',
    code: `${READ}
const check = (order) =>
  new Promise((resolve, reject) => (order.customer ? resolve() : reject(new Error('no customer'))));
for (const order of read('data.json')) check(order);`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
  {
    name: 'one tenant of many in a private Map, over several lines',
    code: `${READ}
class Pools {
  #configs = new Map(read('data.json'));
  hostOf(request) {
    return this.#configs
      .get(request.tenant)
      .database.host;
  }
}
new Pools().hostOf({ tenant: 150 });`,
    data: rows(200, (id) => [id, { database: { host: 'db' } }], 150, [150, { databse: {} }]),
    cause: 'this.#configs.get(request.tenant) = { databse: {} }',
  },
  {
    name: 'a field that is missing deep in an answer',
    code: `${READ}\nconst cityOf = (body) => body.data.shop.owner.address.city.name;\ncityOf(read('data.json'));`,
    data: { data: { shop: { owner: { address: { town: 'Moss' } } } } },
    cause: 'body.data.shop.owner.address = { town: "Moss" }',
  },
  {
    name: 'the caller that awaited the failure, and logs it',
    code: `${READ}
async function connect() { await null; throw new Error('no such database'); }
async function sync(tenant) {
  try { await connect(); } catch (error) { console.error(error); }
  return tenant;
}
sync(read('data.json'));`,
    data: 'globex-eu',
    cause: 'tenant = "globex-eu"',
  },
  {
    name: 'a file that is missing, awaited and never caught',
    code: `${READ}
import { readFile } from 'node:fs/promises';
export async function avatarOf(user) {
  const image = await readFile(user.id + '.png');
  return image.length;
}
avatarOf(read('data.json'));`,
    data: { id: 7, name: 'imported-without-picture' },
    cause: 'user = { id: 7, name: "imported-without-picture" }',
  },
  {
    name: 'a thrown string',
    code: `${READ}
function check(order) {
  if (!order.customer) throw 'no customer';
}
setTimeout(() => read('data.json').forEach(check));`,
    data: ORDERS,
    cause: 'order = { id: "ord-BAD"',
  },
];
