import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'vitest';
import { folder } from '../../support/files.js';
import { CLI, entries, node } from '../../support/processes.js';
import { serve } from '../../support/services.js';
import { ENV, prepare } from './prepare.js';

/** A busy machine would add stalls to the entries. */
const WATCHERS = { FFDC_WITHOUT: 'stalls' };

/** Builds a server of `apps/`, and starts it under `ffdc run --auto`. */
export async function serveApp(name, { options, env: more } = {}) {
  const cwd = folder();
  const command = [process.execPath, ...(await prepare(name, cwd, options))];
  const env = { ...ENV, ...WATCHERS, ...more, NO_COLOR: '1', PORT: `${await freePort()}` };
  const app = await serve(cwd, { command, env, port: /(?:port |127\.0\.0\.1:)(\d+)\D/ });
  /** Asks for each path in turn, and gives the statuses. */
  async function statuses(...paths) {
    const all = [];
    for (const path of paths) all.push((await app.ask(...[path].flat())).status);
    return all;
  }
  return Object.assign(app, { cwd, statuses });
}

/** Builds a program of `apps/`, and runs it to its end under `ffdc run --auto`. */
export async function runApp(name, words = [], env = {}) {
  const cwd = folder();
  const store = join(cwd, 'ffdc/');
  const args = [CLI, 'run', '--auto', '--', process.execPath, ...(await prepare(name, cwd)), ...words];
  const result = await node(args, { cwd, env: { ...ENV, ...WATCHERS, FFDC_LOG: store, ...env } });
  expect(result.status, result.err).toBe(0);
  return { ...result, cwd, store };
}

/** Checks that the store holds these entries and no other. Each is a pattern for its key, and its count. */
export async function expectEntries({ store }, ...expected) {
  const found = (await entries(store)).map(({ key, count }) => [key, count]);
  const wanted = expected.map(([pattern, count]) => [expect.stringMatching(pattern), count]);
  expect(found).toEqual(expect.arrayContaining(wanted));
  expect(found, JSON.stringify(found)).toHaveLength(wanted.length);
}

/** Nitro and React Router take port 0 for none. */
async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
