import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from './files.js';
import { CLI, entries, shown, start, until } from './processes.js';

/** For a script's `listen`: tells `serve` the port. */
export const ANNOUNCE = "function () { process.stdout.write('port ' + this.address().port + '\\n'); }";

export const PRELOAD = join(ROOT, 'dist/esm/auto/index.js');

/**
 * Starts a server in `cwd` under automatic capture, and waits for it to print `port 1234`. With `command` it is run by
 * `ffdc run --auto`. Locals are left out, since they may add a second incident to a key.
 */
export async function serve(
  cwd,
  { args = ['--import', PRELOAD, 'main.js'], command, env, port = /port (\d+)\n/ } = {},
) {
  const store = join(cwd, 'ffdc/');
  const app = start(process.execPath, command ? [CLI, 'run', '--auto', '--', ...command] : args, {
    cwd,
    env: { FFDC_LOG: store, FFDC_WITHOUT: 'locals,stalls,deaths', ...env },
    detached: true,
  });
  await Promise.race([
    until(() => expect(app.out, app.err).toMatch(port)),
    app.done.then(({ err }) => Promise.reject(new Error(`ended: ${err}`))),
  ]);
  const url = `http://127.0.0.1:${port.exec(app.out)[1]}`;
  const counts = () => countsIn(store);
  return Object.assign(app, {
    url,
    store,
    counts,
    /** With a body, it is a POST. */
    async ask(path, body, headers) {
      const init = { method: 'POST', body: JSON.stringify(body) };
      const response = await fetch(url + path, {
        ...(body && init),
        headers: { 'content-type': 'application/json', ...headers },
      });
      return { status: response.status, body: await response.text() };
    },
    /** Ends the server, and gives the counts by key. */
    async finish(signal = 'SIGTERM') {
      process.kill(-app.child.pid, signal);
      await app.done;
      return counts();
    },
    incident: async (key) => (await shown(store, key))[0],
  });
}

/** Line numbers are left out of the keys. */
export async function countsIn(store) {
  const counts = {};
  for (const { key, count } of await entries(store)) {
    let name = key.replace(/:\d+:/, ':');
    while (name in counts) name += '+';
    counts[name] = count;
  }
  return counts;
}

/** A stored value as plain data, with `***` for what is masked. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value;
  if (value.type === 'redacted') return '***';
  if (value.type === 'text') return plain(value.parts).join('');
  if (value.type === 'array') return plain(value.items);
  const fields = value.type === 'object' ? value.fields : value;
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, plain(field)]));
}
