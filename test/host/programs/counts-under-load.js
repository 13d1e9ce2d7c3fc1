// The programs send their own requests, pipelined on a few connections, so that thousands are open at once.
const server = (requests, handler) => `import http from 'node:http';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
process.stderr.write = () => true;
const unavailable = () => Object.assign(new Error('try later'), { status: 503 });
const unparsable = () => new SyntaxError('bad line');
let [arrived, answered] = [0, 0];
const all = {};
all.promise = new Promise((resolve) => (all.resolve = resolve));
const server = http.createServer(async (request, response) => {
  if (++arrived === ${requests}) setImmediate(all.resolve);
  const answer = (status) => {
    response.statusCode = status;
    response.end();
    if (++answered === ${requests}) setImmediate(() => process.exit());
  };
  ${handler}
});
server.listen(0, '127.0.0.1', () => {
  for (let sent = 0; sent < ${requests}; sent += 100)
    net.connect(server.address().port, '127.0.0.1').resume().write('GET / HTTP/1.1\\r\\nHost: shop\\r\\n\\r\\n'.repeat(Math.min(100, ${requests})));
});`;

const [UNAVAILABLE, UNPARSABLE] = ['main.js#unavailable:5:Error', 'main.js#unparsable:6:SyntaxError'];

const program = (name, requests, handler, counts, rest) => ({
  name,
  code: server(requests, handler),
  bare: { status: 0 },
  counts,
  // A busy machine would add a stall, and SIGKILL a death.
  env: { FFDC_WITHOUT: 'stalls,deaths' },
  only: ({ name }) => name === '--import ffdc/auto',
  ...rest,
});

const killed = (signal) => ({
  drive: async (app) => {
    await app.printed('logged');
    app.signal(signal);
  },
  bare: { signal },
});
const LOG_AND_WAIT = (requests) => `console.error(unparsable());
  if (arrived === ${requests}) console.log('logged');`;

export const programs = [
  program(
    'a stream logs an error, and then many unrelated ones with a status',
    1,
    `response.write('open');
    console.error(unparsable());
    for (let count = 0; count < 200; count++) console.error(unavailable());
    answer(200);`,
    { [UNPARSABLE]: 1, [UNAVAILABLE]: 200 },
  ),
  program(
    'an upload logs an error, and a second later many unrelated ones with a status',
    1,
    `console.error(unparsable());
    await sleep(1100);
    for (let count = 0; count < 200; count++) console.error(unavailable());
    answer(200);`,
    { [UNPARSABLE]: 1, [UNAVAILABLE]: 200 },
  ),
  program(
    'a stream logs one cached error again and again, from two places',
    1,
    `const error = unparsable();
    response.write('open');
    console.error(error);
    for (let count = 0; count < 50; count++) console.error(error);
    answer(200);`,
    { [UNPARSABLE]: 50 },
  ),
  program(
    '100 open requests have logged an error, and then SIGTERM',
    100,
    LOG_AND_WAIT(100),
    { [UNPARSABLE]: 100 },
    killed('SIGTERM'),
  ),
  program(
    '3,000 open requests have logged an error, and then SIGKILL',
    3000,
    LOG_AND_WAIT(3000),
    { [UNPARSABLE]: 3000 },
    killed('SIGKILL'),
  ),
  program(
    'one open request has logged 2,000 errors of two kinds, and then SIGTERM',
    1,
    `for (let count = 0; count < 2000; count++) console.error(count % 4 ? unparsable() : unavailable());
    setImmediate(console.log, 'logged');`,
    { [UNPARSABLE]: 1500, [UNAVAILABLE]: 500 },
    killed('SIGTERM'),
  ),
  program(
    '1,000 requests log an error and answer 500, and then SIGTERM',
    1000,
    `console.error(unparsable());
    response.writeHead(500).end();
    if (arrived === 1000) console.log('logged');`,
    { [UNPARSABLE]: 1000 },
    killed('SIGTERM'),
  ),
  program(
    'requests that logged an error have answered 404, and then SIGKILL',
    100,
    `console.error(unparsable());
    await all.promise;
    response.writeHead(404).end();
    if (++answered === 100) console.log('logged');`,
    {},
    killed('SIGKILL'),
  ),
  program(
    '1,500 requests at once log an error, and answer 404',
    1500,
    'console.error(unparsable()); await sleep(10); answer(404);',
    {},
  ),
  program(
    '10,000 requests at once log a warning, and answer 500',
    10_000,
    'console.warn(unparsable()); await all.promise; answer(500);',
    { [UNPARSABLE]: 10_000 },
  ),
  program(
    'a request logs a warning, and answers 500 long after other errors stop waiting',
    1,
    `const { uptime } = process;
    console.warn(unparsable());
    process.uptime = () => uptime() + 7200;
    await sleep(300);
    answer(500);`,
    { [UNPARSABLE]: 1 },
  ),
];
