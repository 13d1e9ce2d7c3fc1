import { beforeAll, expect, test } from 'vitest';
import { contents } from '../../support/files.js';
import { recording, storing } from '../../support/library.js';
import { cli } from '../../support/processes.js';
import { thrownBy } from './failures.js';
import { startServers } from './servers.js';

const DUPLICATE = 'error[23505]: duplicate key value violates unique constraint "users_email_key"';
const REFUSED = 'Error[ECONNREFUSED]: connect ECONNREFUSED';
const EIO = 'Error[EIO]: i/o error, write';
const app = { root: import.meta.dirname };

let servers;
beforeAll(async () => {
  servers = await startServers();
  return servers.close;
});

/** For each failure: what the list says, and then what `show` has besides. */
const EXPECTED = {
  pg: ['duplicate key value', 'constraint: "users_email_key"'],
  pgPool: ['terminating connection', 'host: "127.0.0.1"', 'port: ', 'database: "postgres"', 'user: "postgres"'],
  sequelize: [DUPLICATE, 'Caused by', 'email must be unique'],
  sequelizeRefused: [REFUSED],
  knex: ['  null value in column "email"', 'insert into "users"'],
  objection: [DUPLICATE],
  typeorm: [DUPLICATE],
  mysql: ['Duplicate entry', 'errno: 1062'],
  mongoDuplicate: ['E11000 duplicate key', '_id: ObjectId('],
  mongoInvalid: ['Document failed validation', '0: "sku"'],
  mongoRefused: [REFUSED],
  mongoose: ['ValidatorError: Path `total` (500)'],
  ioredisPassword: ['WRONGPASS', 'name: "auth"'],
  redisRefused: [REFUSED, 'originalError: Error: gave up'],
  grpc: ['out of stock', '→ at failures.js:', 'x-request-id: "req-81"', 'x-api-key: [redacted]'],
  fetchReset: ['Error[ECONNRESET]'],
  axiosRefused: [REFUSED],
  got: ['503', 'method: "GET"', 'overloaded'],
  gotRefused: [REFUSED],
  superagent: ['Service Unavailable', 'status: 503', 'overloaded'],
  undici: ['503', 'overloaded'],
  s3: ['No such bucket', 'RequestId: "R-1"'],
  verror: [EIO, 'Caused by\n  VError: write failed'],
  multiError: [EIO, 'Error: later'],
  boom: [EIO, 'attempt: 2'],
  pRetry: [EIO],
  zod: ['(at lines.0.sku)', '2: "sku"'],
  graphql: [EIO],
  prisma: ['  Unique constraint failed on the fields', 'const line7', '0: "email"'],
};

test.each(Object.entries(EXPECTED))('%s: the list names the cause, and show is short', async (name, expected) => {
  const [listed, ...evidence] = expected;
  const { ffdc, store } = storing({ app });
  ffdc.log(await thrownBy(name, servers.ports), null, name, 1);
  ffdc.flush();
  const [list, { out }] = await Promise.all([cli(['summary', store]), cli(['show', `${name}:1`, '-s', store])]);
  expect(list.out).toContain(listed);
  for (const text of evidence) expect(out).toContain(text);
  expect(out).not.toMatch(/Function |_events|^ {2}[├└]─ \w+: undefined/m);
  expect(out.match(/[├└]─/g)?.length ?? 0).toBeLessThan(45);
  expect(JSON.stringify(contents(store))).not.toContain('S3CRET');
});

test.each([
  ['fetchRefused', 'fetchReset'],
  ['mongoDuplicate', 'mongoInvalid'],
  ['ioredisPassword', 'ioredisType'],
])('%s and %s are two variants of one key, and their repeats add none', async (...names) => {
  const { ffdc, incidents } = recording({ app, variants: 10 });
  const plain = recording({ app });
  for (const name of [...names, ...names, ...names]) {
    const error = await thrownBy(name, servers.ports);
    for (const instance of [ffdc, plain.ffdc]) instance.log(error, null, 'Jobs.run', 'failed');
  }
  expect(ffdc.summary().map(({ count }) => count)).toEqual([6]);
  expect([incidents.length, plain.incidents.length]).toEqual([2, 1]);
});

test.each(Object.keys(EXPECTED))('%s, met twice, is one variant', async (name) => {
  const { ffdc, incidents } = recording({ app, variants: 10 });
  for (let round = 0; round < 2; round++) ffdc.log(await thrownBy(name, servers.ports), null, 'Jobs.run', 'failed');
  expect(incidents).toHaveLength(1);
});

test('two statuses from one call of axios are two variants', async () => {
  const { ffdc, incidents } = recording({ app, variants: 10 });
  for (const status of [502, 503, 502]) ffdc.capture(await thrownBy('axios', { ...servers.ports, status }));
  expect(ffdc.summary()).toHaveLength(1);
  expect(incidents.map(({ error }) => error.fields.status)).toEqual([502, 503]);
});
