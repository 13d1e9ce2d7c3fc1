import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, jsonLines } from '../support/files.js';
import { CLI, entries, start, until } from '../support/processes.js';

const RUN = [process.execPath, CLI, 'run', '--auto', '--', process.execPath, 'main.js'];

/** Runs shell lines that change the mounts, and then the command. Only these processes see the change. */
const withMounts = (lines, command, options) =>
  start('unshare', ['--mount', 'sh', '-ec', `${lines}; exec "$@"`, 'sh', ...command], options);

test("systemd's sockets reach the command, and are named as its own", async () => {
  const cwd = application({
    'main.js': `import { createServer } from 'node:net';
      const { LISTEN_PID, LISTEN_FDS, LISTEN_FDNAMES } = process.env;
      createServer((socket) => {
        socket.end(String([LISTEN_PID === String(process.pid), LISTEN_FDS, LISTEN_FDNAMES]), () => null.x);
      }).listen({ fd: 4 });`,
  });
  const sockets = ['admin', 'web'].flatMap((name) => ['--listen', join(cwd, name)]);
  const app = start('systemd-socket-activate', [...sockets, '--fdname=admin:web', ...RUN], { cwd, detached: true });
  await until(() => expect(app.err).toContain('as 4'));
  const [answer] = await once(connect(join(cwd, 'web')), 'data');
  expect([String(answer), (await app.done).status]).toEqual(['true,2,admin:web', 1]);
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ exception: 'TypeError' }]);
});

test.each(['disk/', 'disk/ffdc/'])('on a read-only disk, the store %s costs one warning', async (store) => {
  const cwd = application({ 'disk/empty': '', 'main.js': "console.error(new RangeError('x')); console.log('up');" });
  const options = { cwd, env: { FFDC_LOG: store } };
  const { status, out, err } = await withMounts('mount -t tmpfs -o ro tmpfs disk', RUN, options).done;
  expect([status, out, err.match(/EROFS/g).length]).toEqual([0, 'up\n', 1]);
  expect(jsonLines(err).find(({ kind }) => kind === 'incident')).toMatchObject({
    kind: 'incident',
    exception: 'RangeError',
  });
});

test('Ctrl-Z suspends ffdc run along with its command, and fg continues both', async () => {
  const cwd = application({
    'main.js': "console.log(['pids', process.pid, process.ppid].join(' ')); setInterval(() => {}, 1000);",
  });
  const env = { SHELL: '/bin/sh', HISTFILE: '' };
  const terminal = start('script', ['-qc', 'bash --norc -i', '/dev/null'], { cwd, env, input: null });
  const type = (text) => terminal.child.stdin.write(text);
  type(`${RUN.map((word) => `'${word}'`).join(' ')}\n`);
  const [, ...pids] = await until(() => /pids (\d+) (\d+)\s/.exec(terminal.out).slice());
  const areStopped = () => pids.map((pid) => /\) T /.test(readFileSync(`/proc/${pid}/stat`, 'latin1')));
  for (const round of [1, 2]) {
    type('\x1a');
    await until(() => expect([areStopped(), terminal.out.match(/Stopped/g)?.length]).toEqual([[true, true], round]));
    type('fg\n');
    await until(() => expect(areStopped()).toEqual([false, false]));
  }
  type('\x03');
  await until(() => expect(areStopped).toThrow('ENOENT'));
});
