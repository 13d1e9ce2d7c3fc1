import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { application, folder, ROOT, read } from '../../support/files.js';
import { cli, entries, node, until } from '../../support/processes.js';

const PM2 = join(import.meta.dirname, 'node_modules/pm2/bin/pm2');
const [RECIPE] = /^\/\/ ecosystem\.config\.cjs\n[\s\S]*?^};/m.exec(read(ROOT, 'docs/deployment.md'));
const SERVER = `console.error(new RangeError('no stock'));
  setInterval(() => {}, 1000);`;

/** Starts a daemon of the test's own in another folder, which asks no server for its version and links to none. */
async function startDaemon(daemonEnv) {
  const home = folder();
  const env = {
    PM2_HOME: home,
    PM2_DISCRETE_MODE: 'true',
    PM2_DISABLE_VERSION_CHECK: 'true',
    PM2_NO_INTERACTION: 'true',
  };
  onTestFinished(() => void execFileSync(process.execPath, [PM2, 'kill'], { env: { ...process.env, ...env } }));
  await node([PM2, 'ping'], { cwd: home, env: { ...env, ...daemonEnv } });
  return (cwd, ...args) => node([PM2, ...args], { cwd, env });
}

test("the guide's recipe for cluster mode heeds each FFDC_ variable, and not the daemon's", async () => {
  const recipe = RECIPE.replace('env: {', "env: { FFDC_WITHOUT: 'locals',");
  const cwd = application({ 'ecosystem.config.cjs': recipe, 'server.js': SERVER });
  const pm2 = await startDaemon({ FFDC_LOG: 'wrong/', FFDC_WITHOUT: 'console' });
  await pm2(cwd, 'start', 'ecosystem.config.cjs');
  const store = join(cwd, 'logs/ffdc');
  await until(async () => expect(await entries(store)).toMatchObject([{ key: 'server.js:1:RangeError', count: 2 }]));
  const { writers } = JSON.parse((await cli(['status', '--json'], { cwd })).out);
  const states = writers.map(({ appName, running, watching }) => [appName, running, watching.includes('locals')]);
  expect(states).toEqual(Array(2).fill(['shop', true, false]));
  await pm2(cwd, 'stop', 'shop');
  expect([await entries(store), existsSync(join(cwd, 'wrong'))]).toMatchObject([[{ count: 2 }], false]);
});

test("in fork mode, the guide's command reads the incidents from PM2's log", async () => {
  const recipe = RECIPE.replace("'cluster'", "'fork'").replace('./logs/ffdc/', 'stderr');
  const cwd = application({ 'ecosystem.config.cjs': recipe, 'server.js': SERVER });
  const pm2 = await startDaemon();
  await pm2(cwd, 'start', 'ecosystem.config.cjs');
  const [, command] = /`pm2 (logs .*) \| ffdc summary -`/.exec(read(ROOT, 'docs/deployment.md'));
  await until(async () => {
    const { out: input } = await pm2(cwd, ...command.split(' '));
    const { out } = await cli(['summary', '--json', '-'], { input });
    expect(JSON.parse(out).entries).toMatchObject([{ key: 'server.js:1:RangeError', count: 2 }]);
  });
});
