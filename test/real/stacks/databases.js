// Starts Redis and PostgreSQL, each with a temporary folder, on a socket in it and on no port. By hand, until Ctrl-C:
//   node test/real/stacks/databases.js
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Debian keeps PostgreSQL's server here, off the PATH. */
const DEBIAN_POSTGRES = '/usr/lib/postgresql';

/** Resolves to `env`, which tells an application where the server is, and `stop`. */
export async function startRedis() {
  const cwd = mkdtempSync(join(tmpdir(), 'ffdc-redis-'));
  const socket = join(cwd, 'redis.sock');
  const args = ['--port', '0', '--unixsocket', socket, '--save', ''];
  return { env: { REDIS_SOCKET: socket }, stop: await startServer('redis-server', args, { cwd }) };
}

export async function startPostgres() {
  const cwd = mkdtempSync(join(tmpdir(), 'ffdc-postgres-'));
  // PostgreSQL refuses to run as root.
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  const user = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
  if (user) chownSync(cwd, user.uid, user.gid);
  const options = { cwd, ...user };
  execFileSync(
    postgresProgram('initdb'),
    ['-D', 'data', '-U', 'postgres', '-A', 'trust', '--no-locale', '--no-sync'],
    options,
  );
  const args = ['-D', 'data', '-k', cwd, '-p', '5432', '-h', '', '-F'];
  return { env: { PGHOST: cwd }, stop: await startServer(postgresProgram('postgres'), args, options) };
}

function postgresProgram(name) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const folders = versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin'));
  return join(folders.findLast((folder) => existsSync(join(folder, 'initdb'))) ?? '', name);
}

/** Waits until the server is ready. Resolves to a function that stops it and removes its folder. */
async function startServer(program, args, options) {
  const server = spawn(program, args, options);
  const closed = once(server, 'close').finally(() => rmSync(options.cwd, { recursive: true, force: true }));
  let log = '';
  await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (text) => {
        log += text;
        if (/ready to accept connections/i.test(log)) resolve();
      });
    closed.then(() => reject(new Error(`${program} ended: ${log}`)), reject);
  });
  return async () => {
    server.kill('SIGINT');
    await closed;
  };
}

if (process.argv[1] === import.meta.filename) {
  const servers = [await startRedis(), await startPostgres()];
  for (const { env } of servers) console.log(`export ${Object.entries(env)[0].join('=')}`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => Promise.all(servers.map(({ stop }) => stop())));
}
