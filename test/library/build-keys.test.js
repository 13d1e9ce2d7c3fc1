import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { folder, read, write } from '../support/files.js';
import { errorWithStack, recording } from '../support/library.js';
import { cli, entries, node, shown } from '../support/processes.js';
import { PRELOAD } from '../support/services.js';

function captured(error, root) {
  const { ffdc, incidents } = recording({ app: { root }, sourceLines: 1 });
  ffdc.capture(error);
  return incidents[0];
}

async function keyInLog(text) {
  return JSON.parse((await cli(['summary', '--json', '-'], { input: `${text}\n` })).out).entries[0].key;
}

const KEPT = [
  ...['user_settings', 'base64url', '20240101_create_users', 'backup-20240101', 'dump.20240101', 'order-12345678'],
  ...['user.Settings', 'get_userById', 'aws-S3Client', 'to-base64v2', 'chunk-uploader', 'CLIENT_TRACKING'],
  ...['api-v2Client', 'auth.useToken', 'chunks/error-500', 'chunks/spa-template', 'src/icon-Bw1qFLav'],
];

test.each([
  ['chunks/shop_Bw1qFLav.mjs', 'chunks/shop_[hash].mjs'],
  ['chunks/shop.js-DgWfv4y2.js', 'chunks/shop.js-[hash].js'],
  ['chunks/build/error-500-CSg-dyNy.mjs', 'chunks/build/error-500-[hash].mjs'],
  ['chunks/layout.svelte.js-ykxhj4_v.js', 'chunks/layout.svelte.js-[hash].js'],
  ['dist/shop.DRwqZj3T.cjs', 'dist/shop.[hash].cjs'],
  ['dist/chunk-OANWZUZO.js', 'dist/chunk-[hash].js'],
  ['chunk-3k9x2mq7.js', 'chunk-[hash].js'],
  ['dist/main.3f2a9c1b7d6e5f4a3b2c.js', 'dist/main.[hash].js'],
  ['dist/412.3f2a9c1b.chunk.js', 'dist/412.[hash].chunk.js'],
  ['dist/3f2a9c1b7d6e5f4a.js', 'dist/[hash].js'],
  ['chunks/[root-of-the-server]__1a2b3c4d._.js', 'chunks/[root-of-the-server]__[hash]._.js'],
  ['chunks/lib_shop_ts_0x~k-9z._.js', 'chunks/lib_shop_ts_[hash]._.js'],
  ...KEPT.map((name) => [`${name}.js`, `${name}.js`]),
])('%s is %s in a key, live and from a log, and keeps its name in the stack', async (file, named) => {
  const error = errorWithStack([`total (/app/${file}:5:9)`]);
  const { key, error: stored } = captured(error, '/app');
  expect([key, await keyInLog(error.stack)]).toEqual(Array(2).fill(`${named}#total:5:Error`));
  expect(stored.frames[0].file).toBe(file);
});

describe('a package of the workspace', () => {
  const failureIn = (checkout) =>
    errorWithStack([`cost (${checkout}/packages/rates/index.js:1:1)`, `${checkout}/apps/api/main.js:1:1`]);
  const FILES = { 'apps/api/package.json': { name: 'api' }, 'packages/rates/index.js': 'return rate.base;' };

  test.each([
    ['package.json', { workspaces: ['apps/*', 'packages/*'] }],
    ['pnpm-workspace.yaml', 'packages: [apps/*, packages/*]'],
    ['node_modules/.pnpm/lock.yaml', ''],
  ])('that %s marks has source, and one key in any checkout and in a log', async (name, content) => {
    const checkout = folder({ ...FILES, [name]: content });
    const { key, error } = captured(failureIn(checkout), join(checkout, 'apps/api'));
    expect([key, await keyInLog(failureIn('/ci/job-7').stack)]).toEqual(
      Array(2).fill('packages/rates/index.js#cost:1:Error'),
    );
    expect(error.frames).toMatchObject([
      { file: '../../packages/rates/index.js', source: { lines: ['return rate.base;'] } },
      { file: 'main.js' },
    ]);
  });

  test('is not read if nothing marks a workspace', () => {
    const checkout = folder({ ...FILES, 'package.json': { name: 'other' } });
    expect(captured(failureIn(checkout), join(checkout, 'apps/api')).error.frames[0].source).toBeUndefined();
  });
});

describe('a bundle', () => {
  const SOURCES = {
    'package.json': { name: 'shop' },
    'node_modules/kit/index.js': `export function check(value) {
        if (!value) throw new SyntaxError('invalid');
      }
      export function handle(work) {
        try {
          work();
        } catch (cause) {
          console.error(cause instanceof URIError ? new Error('failed', { cause }) : cause);
        }
      }`,
    'src/orders.js': `import { check } from 'kit';
      export function total(order) { return order.cart.total; }
      export const street = (customer) => customer.address.street;
      export class Orders {
        constructor(size) { this.slots = new Array(size); }
        place(order) { return order.lines.length; }
      }
      export function validate(order) { check(order.id); }
      export function link(order) { return decodeURIComponent(order.path); }`,
  };
  const MAIN = `import { handle } from 'kit';
    import { total, street, Orders, validate, link } from './orders.js';
    const works = [() => total({}), () => street({}), () => new Orders(-1), () => new Orders(1).place({})];
    for (const work of [...works, () => validate({}), () => link({ path: '%' })]) setImmediate(handle, work), setImmediate(handle, work);`;
  const KEYS = [
    'src/orders.js#Orders.place:6:TypeError',
    'src/orders.js#link:9:Error',
    'src/orders.js#new Orders:5:RangeError',
    'src/orders.js#street:3:TypeError',
    'src/orders.js#total:2:TypeError',
    'src/orders.js#validate:8:SyntaxError',
  ];

  function built(options, before = '') {
    const cwd = folder({ ...SOURCES, 'src/main.js': before + MAIN });
    buildSync({
      absWorkingDir: cwd,
      entryPoints: ['src/main.js'],
      outfile: 'job.cjs',
      bundle: true,
      platform: 'node',
      ...options,
    });
    for (const name of ['src', 'node_modules']) rmSync(join(cwd, name), { recursive: true });
    return cwd;
  }

  async function keysOf(cwd) {
    const env = { FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'stalls,deaths' };
    expect((await node(['--import', PRELOAD, 'job.cjs'], { cwd, env })).status).toBe(0);
    const all = await entries(join(cwd, 'ffdc'));
    expect(all.reduce((sum, { count }) => sum + count, 0)).toBe(12);
    return all.map(({ key }) => key).sort();
  }

  test.each([
    ['beside it', { sourcemap: true }, ''],
    ['inline', { sourcemap: 'inline' }, ''],
    [
      'of another build',
      { sourcemap: true, lineLimit: 200 },
      'import "./orders.js"; let a = Date.now(); a++, a++, a++, a++;',
    ],
  ])('that is minified is keyed by its source, with a map %s', async (_, options, before) => {
    const cwd = built({ minify: true, ...options }, before);
    expect(await keysOf(cwd)).toEqual(KEYS);
    const [{ error }] = await shown(join(cwd, 'ffdc'), 'total');
    expect(error.frames[0]).toMatchObject({ file: 'job.cjs', source: { file: 'src/orders.js', line: 2 } });
  });

  test('has its map read even if that is larger than any source file may be', async () => {
    const cwd = built({ minify: true, sourcemap: true });
    write(cwd, { 'job.cjs.map': read(cwd, 'job.cjs.map') + ' '.repeat(12e6) });
    expect(await keysOf(cwd)).toEqual(KEYS);
  });

  test.each(['{"sources":', '{"sources":["a.js"],"mappings":"////////////,;é"}'])(
    'whose map is %s is keyed by its own place',
    async (map) => {
      const cwd = write(built({ minify: true, sourcemap: true }), { 'job.cjs.map': map });
      expect((await keysOf(cwd)).filter((key) => !key.startsWith('job.cjs#'))).toEqual([]);
    },
  );

  test.each([true, false])(
    'that is not minified is keyed by its own lines, but not by those of a package in it (map: %s)',
    async (sourcemap) => {
      const keys = await keysOf(built({ sourcemap }));
      const withoutLine = (key) => key.replace(/:\d+:/, ':');
      expect(keys.map(withoutLine)).toEqual(KEYS.map((key) => withoutLine(key).replace('src/orders.js', 'job.cjs')));
    },
  );
});

test('a wrapper whose stack is a getter is keyed by its cause, and the getter is not run', () => {
  let reads = 0;
  const cause = errorWithStack(['total (/app/shop.js:5:9)']);
  const wrapper = Object.defineProperty(new RangeError('boom', { cause }), 'stack', { get: () => reads++ });
  expect([captured(wrapper, '/app').key, reads]).toEqual(['shop.js#total:5:RangeError', 0]);
});
