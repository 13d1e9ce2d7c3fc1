import { expect, test } from 'vitest';
import { expectEntries, serveApp } from './running.js';

const BUILD = { timeout: 240_000 };

test('Nuxt: an entry for each bug in a route or a page', BUILD, async () => {
  const app = await serveApp('nuxt');
  expect(await app.statuses('/', '/nowhere', '/api/stock/ok', '/api/stock/gone')).toEqual([200, 404, 200, 404]);
  const counts = { '/api/total': 4, '/api/street': 3, '/api/stock/a1': 2, '/price?digits=-1': 1 };
  const paths = Object.entries(counts).flatMap(([path, count]) => Array(count).fill(path));
  expect(await app.statuses(...paths)).toEqual(paths.map(() => 500));
  await app.finish();
  await expectEntries(app, [/shop\.mjs/, 4], [/shop\.mjs/, 3], [/shop\.mjs/, 2], [/\/price-\[hash]\.mjs/, 1]);
});

test('React Router without an ErrorBoundary: one entry, of the cause', BUILD, async () => {
  const app = await serveApp('react-router');
  expect(await app.statuses('/stock/ok', '/stock/gone', '/nowhere')).toEqual([200, 404, 404]);
  expect(await app.statuses('/stock/a1', '/stock/a2')).toEqual([500, 500]);
  await app.finish();
  await expectEntries(app, [/build\/server\/index\.js.*:RangeError$/, 2]);
});
