import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch, startService } from './auto-load.js';
import { against, bestOf, CLI, digits, each, env, inFolder, row, run, temp } from './measure.js';

const [WARM_UP, MEASURED] = [10_000, 15_000];

const withService = (way, work, upstreamPort) => () =>
  inFolder(async (directory) => {
    const service = await startService(launch(way, directory, env), upstreamPort);
    const result = await work(service, directory);
    await service.stop();
    return result;
  });

/** The server's CPU time a request, in all its threads. */
const routeCost = (route, upstreamPort) => (way) =>
  withService(
    way,
    async (service) => {
      await service.send(WARM_UP, () => route);
      const before = await service.usage();
      await service.send(MEASURED, () => route);
      return ((await service.usage()).cpu - before.cpu) / MEASURED;
    },
    upstreamPort,
  );

export const AUTO_GROUPS = {
  async start() {
    const script = join(temp, 'empty.js');
    writeFileSync(script, '');
    const timeOf = (way) => () =>
      inFolder((directory) => {
        const [{ execArgv, env: variables }, start] = [launch(way, directory, env), performance.now()];
        run(process.execPath, [...execArgv, script], { env: variables });
        return (performance.now() - start) * 1e6;
      });
    const m = await bestOf(21, each(['bare', 'auto', 'withoutLocals', 'light', 'sentry'], timeOf));
    against('Starting an empty script under `ffdc/auto`', m.auto, m.bare, 'bare', 2);
    against('Without `locals`', m.withoutLocals, m.bare, 'bare');
    against('Without `locals`, `stalls` and `deaths`', m.light, m.bare, 'bare');
    against('Under Sentry', m.sentry, m.bare, 'bare');
  },

  async healthy() {
    const m = await bestOf(7, each(['bare', 'auto', 'withoutLocals', 'sentry'], routeCost('healthy')));
    against('A healthy route under `ffdc/auto`', m.auto, m.bare, 'bare', 1.15);
    against('Without `locals`', m.withoutLocals, m.bare, 'bare', 1.05);
    against('Under Sentry', m.sentry, m.bare, 'bare');
  },

  async failing() {
    const m = await bestOf(5, each(['bare', 'auto', 'withoutLocals', 'sentry'], routeCost('failing')));
    against('A route that always fails under `ffdc/auto`', m.auto, m.bare, 'bare', 1.4);
    against('Without `locals`', m.withoutLocals, m.bare, 'bare');
    against('Under Sentry', m.sentry, m.bare, 'bare');
  },

  /** What single watchers add. */
  watchers: () =>
    inFolder(async (directory) => {
      const upstream = await startService(launch('bare', directory, env));
      const compare = async (title, route, without, target) => {
        const m = await bestOf(5, each(['auto', without], routeCost(route, upstream.port)));
        against(title, m.auto, m[without], 'without', target);
      };
      await compare('A healthy route with `hangs` and `calls`', 'healthy', 'withoutHangsAndCalls', 1.03);
      await compare('A route that makes a call, with the same', 'calling', 'withoutHangsAndCalls', 1.05);
      await compare('A route that catches a harmless error, with `catches`', 'caught', 'withoutCatches');
      await compare('A route that always fails, with the same', 'failing', 'withoutCatches');
      await upstream.stop();
    }),

  async memory() {
    const resident = (way) =>
      withService(way, async (service) => {
        await service.send(1, () => 'healthy');
        await sleep(3000);
        return (await service.usage()).rss / 1e6;
      });
    const m = await bestOf(3, each(['bare', 'auto', 'light', 'sentry'], resident));
    const added = (way) => `${digits(m[way] - m.bare)} MB, to ${digits(m.bare)} MB`;
    row('Memory that `ffdc/auto` adds to an idle service', added('auto'), '≤ 40 MB', m.auto - m.bare <= 40);
    row('Without `locals`, `stalls` and `deaths`', added('light'), '≤ 10 MB', m.light - m.bare <= 10);
    row('Sentry', added('sentry'));
  },

  /** Ten minutes of mixed traffic. It runs only when it is named. */
  soak: () =>
    inFolder(async (directory) => {
      const [ROUND, MINUTES] = [2000, 10];
      const routeOf = (index) => ['failing', 'logged', 'missing'][index % 10] ?? 'healthy';
      const { execArgv, env: variables } = launch('auto', directory, env);
      const service = await startService({ execArgv: [...execArgv, '--expose-gc'], env: variables });
      let sent = 0;
      for (let minute = 1, start = performance.now(); minute <= MINUTES; minute++) {
        for (; performance.now() - start < minute * 60_000; sent += ROUND)
          await Promise.all([service.send(ROUND, routeOf), sleep(1000)]);
        const { heapUsed, rss } = await service.usage();
        row(
          `After minute ${minute}`,
          `${sent} requests; heap ${digits(heapUsed / 1e6)} MB, resident ${digits(rss / 1e6)} MB`,
        );
      }
      await service.stop();
      const { entries } = JSON.parse(run(process.execPath, [CLI, 'summary', '--json', directory]));
      const isExact = entries.length === 2 && entries.every(({ count }) => count === sent / 10);
      const counts = entries.map(({ key, count, incidents }) => `${key}: ${count} (${incidents.length} stored)`);
      row('Counts', counts.join('; '), `two keys of ${sent / 10} each`, isExact);
    }),
};
