import { createHash } from 'node:crypto';
import { expect } from 'vitest';

const NODE = Number.parseInt(process.versions.node, 10);
const NET = 'export const net = (row) => row.price.net;';
const REGISTER = "import { register } from 'node:module'; register('./hooks.js', import.meta.url);";
const PASSING = { 'hooks.js': 'export const load = (url, context, next) => next(url, context);' };
const NO_TYPE = { 'package.json': { name: 'shop' } };

/** Node.js finds the named exports of CommonJS with a lexer, which knows only exact shapes. */
const REEXPORTING = {
  'rates.cjs': 'exports.rate = 1;',
  'index.cjs': `var rates = require('./rates.cjs');
    Object.defineProperty(exports, 'rate', { enumerable: true, get: function () { return rates.rate; } });`,
  'a.js': "import { rate } from './index.cjs'; console.log(rate);",
};

const LARGE = `${Array.from(
  { length: 20_000 },
  (_, at) => `exports.f${at}=function(a,b){const c=a.x[b];return c.y(a,b)+c.z(b.k,[a.m,b.n])};`,
).join('')}console.log('loaded');`;

const CHECKED = 'const net = (row) => row.price.net; console.log(net({ price: { net: 1 } }));';
const DOUBLING = `(loaded, url) => url.endsWith('/a.js')
  ? { ...loaded, source: String(loaded.source).replace('(row) => row.price.net', '$& * 2') } : loaded`;

const rows = [
  {
    name: 'CommonJS is imported behind a load hook',
    files: { ...PASSING, 'a.cjs': 'exports.a = [typeof require.cache, typeof require.extensions].join();' },
    code: `${REGISTER} console.log((await import('./a.cjs')).a);`,
    bare: { status: 0, out: 'object,object\n' },
  },
  {
    name: 'imported CommonJS has the whole of require',
    files: { 'a.cjs': 'console.log(typeof require.cache, typeof require.extensions, typeof require.resolve.paths);' },
    code: "import './a.cjs';",
    bare: { out: 'object object function\n' },
  },
  {
    name: 'a load hook gives bytes, and a stack has the columns as written',
    files: {
      'a.js': NET,
      'hooks.js': `export async function load(url, context, next) {
        const loaded = await next(url, context);
        return loaded.format === 'module' ? { ...loaded, source: new TextEncoder().encode(String(loaded.source)) } : loaded;
      }`,
    },
    code: `${REGISTER} const { net } = await import('./a.js');
      try { net({}); } catch ({ stack }) { console.log(stack.split('\\n')[1].split('/').pop()); }`,
    bare: { out: 'a.js:1:39)\n' },
  },
  {
    name: 'a later load hook changes the source by exact match',
    files: {
      'a.js': NET,
      'hooks.js': `export const load = async (url, context, next) => (${DOUBLING})(await next(url, context), url);`,
    },
    code: `import Module from 'node:module';
      if (Module.registerHooks) Module.registerHooks({ load: (url, context, next) => (${DOUBLING})(next(url, context), url) });
      else Module.register('./hooks.js', import.meta.url);
      console.log((await import('./a.js')).net({ price: { net: 2 } }));`,
    bare: { out: '4\n' },
  },
  { name: 'a getter is a named export', files: REEXPORTING, code: "import './a.js';", bare: { out: '1\n' } },
  {
    name: 'a getter is a named export for a required ES module',
    files: REEXPORTING,
    main: 'main.cjs',
    code: "require('./a.js');",
    bare: { out: '1\n' },
  },
  {
    name: 'a getter is a named export of CommonJS that a load hook supplies',
    files: {
      ...REEXPORTING,
      'hooks.js': `import { readFileSync } from 'node:fs';
        export async function load(url, context, next) {
          const loaded = await next(url, context);
          return loaded.format === 'commonjs' ? { ...loaded, source: readFileSync(new URL(url)) } : loaded;
        }`,
    },
    code: `${REGISTER} await import('./a.js');`,
    bare: { out: '1\n' },
  },
  ...Object.entries({
    'main.cjs': 'const net = (row) => row.price.net; net(;',
    'main.mjs': 'const net = (row) => row.price.net; export { gross };',
    'redeclared.cjs': 'console.log(process.argv.length); const module = String(1); console.log(module);',
  }).map(([main, code]) => ({
    name: `a syntax error in ${main}`,
    main,
    code,
    bare: { status: 1, err: expect.stringContaining('SyntaxError') },
  })),
  {
    name: 'an import of a name that CommonJS lacks, on a line with other code',
    files: REEXPORTING,
    code: "import { tax } from './rates.cjs'; const net = (row) => row.price.net; net(tax);",
    bare: { status: 1, err: expect.stringContaining('const { tax } = pkg;') },
  },
  {
    name: 'files with no type are ES modules by their declarations, or by an await',
    files: {
      ...NO_TYPE,
      'a.js': 'console.log(typeof exports); const require = String(this); console.log(require.trim());',
      'b.js': 'const rows = await Promise.all([1]); console.log(rows.join(), typeof exports);',
    },
    code: "require('./a.js'); import('./b.js');",
    bare: { status: 0, out: 'undefined\nundefined\n1 undefined\n' },
  },
  {
    name: 'a launcher fails before any file of the application has loaded',
    main: 'node_modules/nodemon/bin.cjs',
    code: 'try { null.script; } catch ({ stack }) { console.log(stack); }',
    bare: { status: 0 },
  },
  {
    name: 'a later preload supplies files through fs, as Yarn does',
    files: {
      'virtual.cjs': `const fs = require('node:fs'), { readFileSync } = fs;
        fs.readFileSync = (path, ...rest) => String(path).endsWith('/a.cjs') ? 'exports.rate = 1;' : readFileSync(path, ...rest);`,
      'a.cjs': '',
    },
    flags: ['--require', './virtual.cjs'],
    code: "import { rate } from './a.cjs'; console.log(rate);",
    bare: { status: 0, out: '1\n' },
  },
  {
    name: 'a tool adds to Module.wrapper',
    files: { 'a.cjs': 'const rate = Number(1); console.log(rate.toFixed());' },
    main: 'main.cjs',
    code: "require('node:module').wrapper[1] = '\\nconsole.log(rate);});'; require('./a.cjs');",
    bare: { out: '1\n1\n' },
  },
  NODE === 20 && {
    name: 'a policy checks the hash of each file',
    main: 'main.cjs',
    code: CHECKED,
    files: {
      'policy.json': {
        resources: { './main.cjs': { integrity: `sha256-${createHash('sha256').update(CHECKED).digest('base64')}` } },
        scopes: { '': { integrity: true, dependencies: true } },
      },
    },
    flags: ['--experimental-policy=policy.json'],
    bare: { status: 0, out: '1\n' },
  },
  {
    name: 'a large file in a small heap',
    main: 'main.cjs',
    code: LARGE,
    flags: ['--max-old-space-size=48'],
    bare: { status: 0, out: 'loaded\n' },
  },
  {
    name: 'a large file in a worker with a small heap',
    files: { 'a.cjs': LARGE },
    code: `import { Worker } from 'node:worker_threads';
      new Worker('./a.cjs', { resourceLimits: { maxOldGenerationSizeMb: 48 } });`,
    bare: { status: 0, out: 'loaded\n' },
  },
  {
    name: 'a file nested too deeply for the parser',
    main: 'main.cjs',
    code: `console.log(${'['.repeat(1500)}${']'.repeat(1500)}.length);`,
    bare: { status: 0, out: '1\n' },
  },
];

export const programs = rows.filter(Boolean).map((row) => ({
  ...row,
  flags: ['--no-warnings', ...(row.flags ?? [])],
  // A busy machine stalls while it waits for a hook, or parses.
  env: row.env ?? { FFDC_WITHOUT: 'stalls' },
  only: ({ auto }) => auto,
}));
