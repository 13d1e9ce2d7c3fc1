// Code that has been rewritten must still show as it was written: in stacks, in the text of functions, and in a crash.
const NET = 'const net = (row) => row.price.net;';
const STACK = `${NET} const stack = () => { try { net({}); } catch (error) { return error.stack; } };`;
/** The two innermost frames, since a preload changes those of Node's loader. */
const TOP = `${STACK} const top = () => console.log(String(stack()).split('\\n').slice(0, 3).join());`;
const TYPED = `interface Row { price: { net: number } }
  const net = (row: Row): number => row.price.net; const gross = (row: Row): number => net(row) * 1.2;
  try { gross({} as Row); } catch (error) { console.log((error as Error).stack!.split('\\n', 3).join()); }
  function check(row: Row): void { if (!row.price)\tthrow new RangeError('no price'); }
  setTimeout(() => check({} as Row));`;

/** A script whose source map sends each of its columns to the same column of `shop.ts`. */
function mapped(line) {
  const mappings = `AAAA${',CAAC'.repeat(line.length)}`;
  const map = { version: 3, sources: ['shop.ts'], sourcesContent: [line.toUpperCase()], names: [], mappings };
  return `${line}\n//# sourceMappingURL=data:application/json;base64,${btoa(JSON.stringify(map))}`;
}

const STACKS = [
  {
    name: 'formatters that are set, chained, restored, defined, deleted, or set on a subclass',
    code: `${TOP} const original = Error.prepareStackTrace;
      top(); console.log(Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace'));
      const columns = (_, sites) => sites.slice(0, 2).map((site) => site.getColumnNumber());
      Error.prepareStackTrace = columns; top(); console.log(Error.prepareStackTrace === columns);
      Error.prepareStackTrace = (error, sites) => 'chained ' + original(error, sites); top();
      Error.prepareStackTrace = original; top();
      Object.defineProperty(Error, 'prepareStackTrace', { get: () => columns, configurable: true }); top();
      delete Error.prepareStackTrace; top();
      class Quiet extends Error {} Quiet.prepareStackTrace = () => 'hidden'; top();`,
  },
  {
    name: 'call sites that are read later, or copied by their prototype as source-map-support does',
    code: `${STACK} Error.prepareStackTrace = (_, sites) => sites;
      const later = (rows) => rows.map((row) => stack(row).slice(0, 3)); const [sites] = later([1]);
      for (const site of sites)
        for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(site)))
          if (/^(?:get|is|to)(?!ScriptHash)/.test(name)) console.log(name, site[name](), String(site[name]));`,
  },
  {
    name: 'the origin of evaluated code',
    code: `const run = (text) => new Function(text)(); const top = (text) => { try { run(text); } catch (e) { return e.stack; } };
      console.log(top('null.x').split('\\n')[1], top('eval("null.x")').split('\\n')[1]);
      Error.prepareStackTrace = (_, [site]) => site.getEvalOrigin(); console.log(top('null.x'));`,
  },
  {
    name: 'several texts that run under one name',
    main: 'main.cjs',
    code: `const fs = require('node:fs'), path = __dirname + '/net.cjs';
      const texts = ['', ' const other = (row) => row.id;'].map((start) => start + 'module.exports = (row) => row.price.net;');
      const nets = texts.map((text) => { fs.writeFileSync(path, text); delete require.cache[path]; return require(path); });
      nets.push(require('node:vm').runInThisContext(' '.repeat(90) + '(row) => row.price.net', path));
      for (const net of nets) try { net({}); } catch (error) { console.log(error.stack.split('\\n')[1]); }`,
  },
  {
    name: 'every kind of line break, and the last match of a regular expression',
    code: `/* \r \u2028 \u2029 \r\n */ ${STACK}\r\n/(kept)/.exec('kept'); const texts = [stack(), String(net)];
      console.log(RegExp.$1, texts[0].split('\\n')[1], texts[1]);`,
  },
  {
    name: 'no frame of ffdc in a module that is loading, or in a stack that overflowed',
    main: 'main.cjs',
    flags: ['--stack-size=150'],
    files: { 'inner.cjs': 'module.exports = new Error().stack;' },
    code: `const others = (stack) => stack.split('\\n').slice(1).filter((line) => !/node:|(?:main|inner).cjs/.test(line));
      Error.stackTraceLimit = 50; const loading = require('./inner.cjs');
      console.log(others(loading), loading.split('\\n')[2].includes('Module._compile'));
      function walk(depth) { try { return walk(depth + 1); } catch (error) { throw new Error('deeper'); } }
      function down(row) { return down(row).id; }
      for (const work of [walk, down]) try { work(0); } catch (error) { console.log(others(error.stack)); }`,
    bare: { status: 0, out: '[] true\n[]\n[]\n' },
  },
  {
    name: 'the message of assert.ok, under any name',
    main: 'main.cjs',
    code: `const assert = require('node:assert'), must = assert.ok;
      const positive = (row) => assert.ok(row.qty > 0);
      const named = (row) => must(row.name);
      for (const check of [positive, named]) try { check({ qty: 0 }); } catch (error) { console.log(error.message); }`,
  },
  {
    name: 'util.getCallSites',
    since: 22,
    code: `import util from 'node:util';
      const here = (row) => util.getCallSites(row.count).map(({ scriptId, ...site }) => site); console.log(here({ count: 2 }));`,
  },
  {
    name: 'the text of functions, and of toString itself',
    code: `${NET} class Cart { total(rows) { const [first] = rows; if (!first) throw new Error('empty'); return net(first); } }
      const { toString } = Function.prototype;
      console.log(String(net), \`\${Cart}\`, String((a) => (b) => a.x + b.y), String(toString), String(Math.max));
      console.log(Object.getOwnPropertyDescriptor(Function.prototype, 'toString'), Object.getOwnPropertyDescriptors(toString));
      try { toString.call({}); } catch (error) { console.log(error.stack.split('\\n', 3)); }`,
  },
  {
    name: 'frozen built-ins',
    flags: ['--frozen-intrinsics', '--no-warnings'],
    code: `${TOP} top(); console.log(String(net));`,
  },
  {
    name: 'an error that leaves a script of node:vm',
    code: `import vm from 'node:vm'; ${NET}
      const check = (row) => { if (!row.id) throw new Error('no id'); };
      for (const work of [net, check])
        for (const displayErrors of [true, false])
          try { vm.runInNewContext('work({})', { work }, { displayErrors }); } catch (error) { console.log(error.stack); }`,
  },
  {
    name: 'handlers of uncaught errors and domains, which print no line',
    code: `import domain from 'node:domain';
      const fail = (value) => { if (value.length) throw value; throw new Error('x'); };
      const guard = domain.create().on('error', (error) => console.log('domain', String(error)));
      for (const value of ['text', {}]) guard.run(() => setImmediate(fail, value));
      setTimeout(() => {
        process.on('uncaughtException', (error) => console.log('handler', String(error)));
        for (const value of ['text', {}]) setImmediate(fail, value);
      }, 20);`,
    bare: { status: 0, err: '' },
  },
];

const RATE = (value) => `function rate(zone) {\n  if (zone.id)\n    throw ${value};\n}\n`;
const LATER = 'setTimeout(() => rate({ id: 4 }));';

const CRASHES = [
  { name: 'an error', code: RATE("new RangeError('no such zone')") + LATER },
  { name: 'a string', code: `${RATE("'no such zone'")}process.on('exit', () => console.error('exit'));${LATER}` },
  { name: 'an object', code: RATE('{ zone }') + LATER },
  {
    name: 'an error that is thrown again',
    code: `${NET}\nfunction rate(zone) {\n  try { net(zone); } catch (error) { throw error; }\n}\n${LATER}`,
  },
  {
    name: 'a line with tabs and wide characters',
    code: `function rate(zone) {\r\n\tconst 名前 = '😀é';\treturn zone.a.b + 名前;\r\n}\r\n${LATER}`,
  },
  { name: 'a very long line', code: `${' '.repeat(1100)}${NET} setTimeout(() => net({}));` },
  { name: 'a rejection', code: `async ${RATE("new RangeError('no such zone')")}${LATER}` },
  { name: 'the top level of an ES module', code: `${RATE("new Error('x')")}rate({ id: 4 });` },
  {
    name: 'the top level of a required file',
    main: 'main.cjs',
    code: "Error.stackTraceLimit = 50; setTimeout(() => require('./rate.cjs'));",
    files: { 'rate.cjs': `${RATE("new Error('x')")}rate({ id: 4 });` },
  },
  {
    name: 'the top level of a required ES module',
    main: 'main.cjs',
    flags: ['--no-warnings'],
    code: "setTimeout(() => require('./rate.js'));",
    files: { 'rate.js': `${RATE("new Error('x')")}rate({ id: 4 });` },
  },
  {
    name: 'a missing export',
    code: "import { gross } from './net.cjs'; const show = (row) => gross(row.price);\nshow({});",
    files: { 'net.cjs': `${NET} module.exports = Object({ net });` },
  },
  {
    name: 'a missing default export',
    code: "import{net as a}from'./net.js';import gross from'./net.js';const show=r=>gross(a(r.price));",
    files: { 'net.js': `export ${NET}` },
  },
  { name: 'a script that names itself', code: `${NET} setTimeout(() => net({}));\n//# sourceURL=shop.js` },
  {
    name: 'a worker',
    code: "import { Worker } from 'node:worker_threads'; new Worker('./rate.js');",
    files: { 'rate.js': RATE("new Error('x')") + LATER },
  },
  {
    name: 'a handler of uncaught errors',
    code: `${NET} process.on('uncaughtException', (error) => net(error)); null.x;`,
    bare: { status: 7 },
  },
  { name: 'a source map', flags: ['--enable-source-maps'], code: mapped(`${TOP} top();\tsetTimeout(() => net({}));`) },
  { name: 'tsx', main: 'main.ts', packages: ['tsx'], flags: ['--import', 'tsx'], code: TYPED },
];

export const programs = [
  ...STACKS.map((row) => ({ bare: { status: 0 }, ...row })),
  ...CRASHES.map((row) => ({ bare: { status: 1 }, ...row, name: `the line that a crash quotes: ${row.name}` })),
].map((row) => ({ ...row, only: ({ auto, run }) => auto && !run }));
