// From Node.js 24 on, the error of a refused `fetch` has no frames.
import { expect, test } from 'vitest';
import { expectEntries, serveApp } from './running.js';

test.for([
  ['sveltekit', 'js'],
  ['astro', 'mjs'],
])(
  '%s: an entry for each bug and each refused fetch, without the hash of its chunk',
  { timeout: 240_000 },
  async ([name, extension]) => {
    const app = await serveApp(name);
    expect(await app.statuses('/stock/ok', '/nowhere')).toEqual([200, 404]);
    const counts = { '/stock/a1': 4, '/total': 3, '/rates': 2, '/levels': 1 };
    const paths = Object.entries(counts).flatMap(([path, count]) => Array(count).fill(path));
    expect(await app.statuses(...paths)).toEqual(paths.map(() => 500));
    await app.finish();
    const inShop = (exception) => new RegExp(`chunks/shop(?:\\.js-|_)\\[hash]\\.${extension}[#:].*:${exception}$`);
    await expectEntries(app, [inShop('RangeError'), 4], ...[3, 2, 1].map((count) => [inShop('TypeError'), count]));
  },
);

test('two refused calls that one line logs are two entries', async () => {
  const app = await serveApp('pino-http');
  expect(await app.statuses('/rates', '/rates', '/levels')).toEqual([200, 200, 200]);
  await app.finish();
  await expectEntries(app, [/shop\.js.*:TypeError$/, 2], [/shop\.js.*:TypeError$/, 1]);
});
