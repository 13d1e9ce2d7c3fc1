import { existsSync, mkdirSync, readdirSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { application, read } from '../support/files.js';
import { entries, start, until } from '../support/processes.js';

const MIB = 2 ** 20;
const LIMIT = 400 * MIB;
const SERVICE = [process.execPath, '--import', 'ffdc/auto', 'main.js'];

/** This process's own memory cgroup, on a machine with cgroups v1. There a child can be added without changing it. */
const OWN = /^\d+:memory:(.*)/m.exec(read('/proc/self/cgroup'))?.[1];

/** Starts the service in a process group of its own, after some shell lines. */
function serve(cwd, lines, prefix = []) {
  const [command, ...args] = [...prefix, 'sh', '-ec', `${lines}; exec "$@"`, 'sh', ...SERVICE];
  return start(command, args, { cwd, env: { FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'locals' }, detached: true });
}

/** What each process last wrote of its cgroup's use, as a share of the limit. */
function shares(cwd) {
  const folder = join(cwd, 'ffdc/writers/processes');
  return readdirSync(folder).map((name) => JSON.parse(read(folder, name).split('\n')[0]).groupUsed / LIMIT);
}

async function killAll(app, cwd) {
  process.kill(-app.child.pid, 'SIGKILL');
  await app.done;
  return () => entries(join(cwd, 'ffdc'));
}

test.skipIf(OWN === undefined)('a cluster that fills its cgroup and is killed whole leaves its deaths', async () => {
  const group = join('/sys/fs/cgroup/memory', OWN, `ffdc-test-${process.pid}`);
  mkdirSync(group);
  onTestFinished(() => until(() => existsSync(group) && rmdirSync(group)));
  writeFileSync(join(group, 'memory.limit_in_bytes'), String(LIMIT));
  // They stop short of the limit, since cgroups v1 would kill only one of them.
  const cwd = application({
    'main.js': `import cluster from 'node:cluster';
      import { readFileSync } from 'node:fs';
      const used = () => Number(/^total_rss (\\d+)/m.exec(readFileSync('${group}/memory.stat', 'latin1'))[1]);
      const kept = [];
      if (cluster.isPrimary) cluster.fork().once('message', () => cluster.fork());
      else process.send('up');
      if (cluster.worker?.id === 1) kept.push(Buffer.alloc(${120 * MIB}, 1));
      if (cluster.worker?.id === 2) while (used() < ${0.88 * LIMIT}) kept.push(Buffer.alloc(${2 * MIB}, 1));
      setInterval(() => kept, 1000);`,
  });
  const app = serve(cwd, `echo $$ >${group}/cgroup.procs`);
  await until(() => expect(shares(cwd).map((share) => share > 0.85)).toEqual([true, true, true]));
  const found = await killAll(app, cwd);
  const expected = {
    key: 'process:death:ProcessVanished',
    count: 3,
    message: expect.stringMatching(/cgroup: 3\d\d MiB of 400 MiB/),
  };
  await until(async () => expect(await found()).toMatchObject([expected]));
});

test.each([
  ['of its processes is short of memory', 10, [{ exception: 'ProcessVanished' }]],
  ['of cached files is not', 150, []],
])('with the files of cgroups v2, a container that is full %s', async (_, cached, expected) => {
  const cwd = application({
    'main.js': 'setInterval(() => {}, 1000);',
    'cgroup/memory.max': `${LIMIT}\n`,
    'cgroup/memory.current': `${LIMIT}\n`,
    'cgroup/memory.stat': `anon 1\ninactive_file ${cached * MIB}\nactive_file ${cached * MIB}\n`,
  });
  const app = serve(cwd, 'mount --bind cgroup /sys/fs/cgroup', ['unshare', '--mount']);
  await until(() => expect(shares(cwd)).toEqual([(400 - 2 * cached) / 400]));
  expect(await (await killAll(app, cwd))()).toMatchObject(expected);
});
