import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, read, write } from '../support/files.js';
import { entries, start, until } from '../support/processes.js';

// The machine's own cgroups are not the tests' to change, so the service is shown files in their place.
const MIB = 2 ** 20;
const LIMIT = 400 * MIB;
const SERVICE = [process.execPath, '--import', 'ffdc/auto', 'main.js'];

/** Starts the service in a process group of its own. It finds the folder `cgroup` in place of /sys/fs/cgroup. */
function serve(cwd, lines = ':') {
  const script = `mount --bind cgroup /sys/fs/cgroup; ${lines}; exec "$@"`;
  const env = { FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'locals' };
  return start('unshare', ['--mount', 'sh', '-ec', script, 'sh', ...SERVICE], { cwd, env, detached: true });
}

/** What each process last wrote of its cgroup's use, in MiB. */
function uses(cwd) {
  const folder = join(cwd, 'ffdc/writers/processes');
  return readdirSync(folder).map((name) => JSON.parse(read(folder, name).split('\n')[0]).groupUsed / MIB);
}

async function killAll(app) {
  process.kill(-app.child.pid, 'SIGKILL');
  await app.done;
}

test('a cluster that fills its cgroup and is killed whole leaves its deaths', async () => {
  const cwd = application({
    'main.js': `import cluster from 'node:cluster';
      if (cluster.isPrimary) for (const _ of 'xx') cluster.fork();
      setInterval(() => {}, 1000);`,
    'cgroup/memory.max': `${LIMIT}\n`,
    'cgroup/memory.current': `${100 * MIB}\n`,
    'cgroup/memory.stat': 'anon 1\n',
  });
  const app = serve(cwd);
  await until(() => expect(uses(cwd)).toEqual([100, 100, 100]));
  write(cwd, { 'cgroup/memory.current': `${390 * MIB}\n` });
  await until(() => expect(uses(cwd)).toEqual([390, 390, 390]));
  await killAll(app);
  const message = expect.stringContaining('cgroup: 390 MiB of 400 MiB');
  const expected = { key: 'process:death:ProcessVanished', count: 3, message };
  await until(async () => expect(await entries(join(cwd, 'ffdc'))).toMatchObject([expected]));
});

/** The files of a full cgroup, in which the kernel could free `bytes` of each of three kinds. */
const FULL = {
  v1: (bytes) => ({
    membership: '4:cpu,memory:/docker/abc\n',
    'cgroup/memory/memory.limit_in_bytes': `${LIMIT}\n`,
    'cgroup/memory/memory.usage_in_bytes': `${LIMIT}\n`,
    'cgroup/memory/memory.stat': `active_file 1\ntotal_inactive_file ${2 * bytes}\ntotal_active_file ${bytes}\n`,
  }),
  v2: (bytes) => ({
    membership: '0::/system.slice/shop.service\n',
    'cgroup/system.slice/shop.service/memory.max': 'max\n',
    'cgroup/system.slice/memory.max': `${LIMIT}\n`,
    'cgroup/system.slice/memory.current': `${LIMIT}\n`,
    'cgroup/system.slice/memory.stat': `inactive_file ${bytes}\nactive_file ${bytes}\nslab_reclaimable ${bytes}\n`,
  }),
};

test.each(
  Object.keys(FULL).flatMap((version) => [
    [version, 'of its processes is short of memory', 10, [{ exception: 'ProcessVanished' }]],
    [version, 'of caches is not', 25, []],
  ]),
)('with cgroups %s, a container that is full %s', async (version, _, cached, expected) => {
  const cwd = application({ 'main.js': 'setInterval(() => {}, 1000);', ...FULL[version](cached * MIB) });
  const app = serve(cwd, 'mount --bind membership /proc/$$/cgroup');
  await until(() => expect(uses(cwd)).toEqual([400 - 3 * cached]));
  await killAll(app);
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject(expected);
});
