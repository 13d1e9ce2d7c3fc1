import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, digits, env, row, run, temp, time, times } from './measure.js';
import { appendedFileOf, directoryOf } from './stores.js';

/** How costs grow: each at the usual size, and at ten times that. */
export const GROWTH_GROUPS = {
  async growth() {
    exporting();
    await idling();
    unpacking();
  },
};

function exporting() {
  const [usual, tenfold] = [1e7, 1e8].map((bytes) => {
    const log = appendedFileOf(join(temp, `${bytes}.log`), bytes);
    const cost = costOf('export', log);
    rmSync(log);
    return cost;
  });
  const growth = tenfold.peak / usual.peak;
  row('`ffdc export` of a 10 MB log', described(usual));
  row('Of 100 MB', `${described(tenfold)}: ${times(growth)} the memory`, '≤ 1.5×', growth <= 1.5);
}

async function idling() {
  const store = directoryOf(join(temp, 'host'), 5);
  for (const count of [100, 1000]) {
    const hosts = join(temp, `hosts-${count}`);
    for (let index = 0; index < count; index++) cpSync(store, join(hosts, `web-${index}`), { recursive: true });
    const share = await idleShare(hosts);
    row(
      `An idle \`ffdc tail\` of ${digits(count)} stores`,
      `${digits(100 * share)}% of a core`,
      'about 1%',
      share < 0.015,
    );
    rmSync(hosts, { recursive: true });
  }
}

function unpacking() {
  for (const keys of [1000, 10_000]) {
    const store = directoryOf(join(temp, `keys-${keys}`), keys);
    execFileSync('tar', ['czf', `${keys}.tgz`, `keys-${keys}`], { cwd: temp });
    row(
      `\`ffdc summary\` of a .tgz of ${digits(keys)} incidents`,
      described(costOf('summary', join(temp, `${keys}.tgz`))),
    );
    rmSync(store, { recursive: true });
  }
}

const described = ({ cpu, peak }) => `${time(cpu)} of CPU, ${digits(peak / 1e6)} MB at the peak`;

function costOf(...args) {
  const report = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';
  const output = run(process.execPath, ['--import', report, CLI, ...args]);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output.slice(output.lastIndexOf('{')));
  return { cpu: 1000 * (userCPUTime + systemCPUTime), peak: 1024 * maxRSS };
}

/** CPU time over a minute, after some seconds to settle. That is long enough for two of the slowest rescans. */
async function idleShare(path) {
  const meter = join(temp, 'meter.cjs');
  writeFileSync(meter, 'process.on("message", () => process.send(process.cpuUsage()))');
  const tail = spawn(process.execPath, ['--require', meter, CLI, 'tail', '-n', '1', path], {
    env,
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const used = async () => {
    tail.send('');
    const [{ user, system }] = await once(tail, 'message');
    return (user + system) / 1000;
  };
  await once(tail.stdout, 'data');
  await sleep(10_000);
  const before = await used();
  await sleep(60_000);
  const share = ((await used()) - before) / 60_000;
  tail.kill('SIGKILL');
  return share;
}
