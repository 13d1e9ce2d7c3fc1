import { expect } from 'vitest';

// What pausing could disturb. The watchers `locals` and `stalls` both pause, but never at a throw.
const stalling = { 'package.json': { name: 'shop', type: 'module', ffdc: { options: { stallMs: 100 } } } };
const SPIN = 'const spin = (ms) => { for (const end = Date.now() + ms; Date.now() < end; ); };';

const ROWS = [
  {
    name: 'debugger statements, and throws of every kind of value',
    code: `debugger;
      for (const value of [undefined, null, 0n, -0, Symbol('s'), 'text', Object.create(null), new Proxy({}, {})])
        try { debugger; throw value; } catch (caught) { console.log(Object.is(caught, value)); }`,
    bare: { status: 0, out: 'true\n'.repeat(8) },
  },
  {
    name: 'a caught error’s stack, and the order of ticks and promises around it',
    code: `const order = [];
      process.nextTick(() => order.push('tick'));
      Promise.reject(new Error('x')).catch(() => order.push('catch'));
      queueMicrotask(() => order.push('microtask'));
      try { null.x; } catch (error) { order.push(error.stack.split('\\n', 2).join()); }
      order.push('end');
      setTimeout(() => console.log(order));`,
    bare: { status: 0 },
  },
  {
    name: 'the last match of a regular expression, read after a throw',
    code: `/(?<=id )(\\w+)(x)?=(\\{.*?);/.exec('the id row={oops; and more');
      try { JSON.parse(RegExp.$3); } catch {}
      console.log(['$1', '$2', '$3', '$4', 'lastMatch', 'leftContext', 'rightContext'].map((name) => RegExp[name]).join());`,
    bare: { status: 0, out: 'row,,{oops,,row={oops;,the id , and more\n' },
  },
  {
    name: 'a crash at the top level of a CommonJS script',
    main: 'main.cjs',
    code: 'const order = {};\norder.customer.city;',
    bare: { status: 1 },
  },
  {
    name: 'a crash at the top level of an ES module',
    code: 'const order = {};\norder.customer.city;',
    bare: { status: 1 },
  },
  {
    name: 'an unhandled rejection',
    code: "async function load() { await null; throw new Error('torn'); }\nload();",
    bare: { status: 1 },
  },
  {
    name: 'an error whose name and message are changed after its throw',
    code: `async function load() { await null; throw new Error('first'); }
      async function pass() { await load(); }
      const rename = (error) => Object.assign(error, { name: 'Renamed', message: 'second' }).stack.split('\\n', 1)[0];
      try { null.x; } catch (error) { console.log(rename(error)); }
      console.log(await pass().catch(rename), Error.prepareStackTrace.name);`,
    bare: { status: 0, out: 'Renamed: second\nRenamed: second ErrorPrepareStackTrace\n' },
  },
  {
    name: 'a rejection that ends functions whose last statement lies in blocks',
    code: `const keep = () => {};
      const query = () => new Promise((_, reject) => setImmediate(reject, new Error('no')));
      async function blocks(id) {
        await query(() => id);
        { let a; keep(() => a); { let b; keep(() => b, \`}}}\`); { let c; keep(() => c); return id; } } }
      }
      const loop = async (id, { more } = {}) => { keep(() => id + more); for (let i = 0; ; i++) await query(() => i); };
      for (const work of [blocks, loop]) await work(1).catch(({ message }) => console.log(message));`,
    bare: { status: 0, out: 'no\nno\n' },
  },
  {
    name: 'a throw in the subject of a switch whose case has a variable that a callback uses',
    code: `function reduce(todos, action) {
        switch (action.type) {
          case 'toggle':
            const { id } = action;
            return todos.filter((todo) => todo.id === id && action.on);
        }
      }
      try { reduce([]); } catch (error) { console.log(error.name); }`,
    bare: { status: 0, out: 'TypeError\n' },
  },
  {
    name: 'stack overflows with stack to spare',
    code: `const rows = new Array(300_000).fill(1);
      const attempts = [
        () => /^(?:[\\w+/]{4})*$/.test(Buffer.alloc(12e6).toString('base64')),
        () => Math.max(...rows),
        () => [].push.apply([], rows),
        () => new Function('x', 'if (x) {}' + ' else if (x) {}'.repeat(20_000)),
      ];
      for (const attempt of attempts) try { attempt(); } catch (error) { console.error(error.name); console.log(error instanceof RangeError); }`,
    bare: { status: 0, out: 'true\n'.repeat(4) },
  },
  {
    name: 'uncaught errors from --eval, from vm and from an ES module that does not parse',
    code: `import { spawnSync } from 'node:child_process';
      for (const code of ['throw new Error("torn")', 'vm.runInNewContext("throw new Error(\\'torn\\')")', 'require("./broken.mjs")']) {
        const { status, stderr } = spawnSync(process.execPath, [...process.execArgv, '-e', code], { encoding: 'utf8' });
        console.log(status, /^\\w*Error.*/m.exec(stderr)?.[0]);
      }`,
    files: { 'broken.mjs': 'export (' },
    bare: { status: 0, out: expect.stringMatching(/^(?:1 \w*Error.*\n){3}$/) },
  },
  {
    name: 'a caught error under --abort-on-uncaught-exception, and with an async hook that reads a stack',
    flags: ['--abort-on-uncaught-exception'],
    code: `import { createHook } from 'node:async_hooks';
      createHook({ init: () => void new Error().stack }).enable();
      const parse = (text) => JSON.parse(text);
      try { parse('{'); } catch (error) { setTimeout(console.log, 20, error.name); }`,
    bare: { status: 0, out: 'SyntaxError\n' },
  },
  {
    name: 'an error whose message is a getter that remembers its first result',
    code: `class Lazy extends Error { step = 'thrown'; #text; get message() { return (this.#text ??= this.step); } }
      function fail(error) { throw error; }
      try { fail(new Lazy()); } catch (error) { setTimeout(() => console.log(Object.assign(error, { step: 'later' }).message), 20); }`,
    bare: { status: 0, out: 'later\n' },
  },
  {
    name: 'throws at the very end of the stack',
    flags: ['--stack-size=150'],
    code: `function walk() { try { walk(); } catch (error) { throw error; } }
      try { walk(); } catch (error) { console.log(error.name, process.uptime() > 0); }`,
    bare: { status: 0, out: 'RangeError true\n' },
  },
  ...[
    ['a capture in every catch', "ffdc.capture(new Error('first'));", 'ffdc.capture(error); throw error;'],
    ['the very first capture, in every catch', '', 'ffdc.capture(error); throw error;'],
    ['the very first log, in the innermost catch', '', "ffdc.log(error, null, 'Tree', 'walk');"],
  ].map(([what, before, handler]) => ({
    name: `${what} of a runaway recursion`,
    flags: ['--stack-size=200'],
    code: `import { ffdc } from 'ffdc'; ${before}
      function walk() { try { walk(); } catch (error) { ${handler} } }
      try { walk(); } catch {}
      console.log('alive');`,
    bare: { status: 0, out: 'alive\n' },
  })),
  {
    name: 'a heap that fills to its limit',
    flags: ['--max-old-space-size=64'],
    // The report of the crash holds addresses and times, so the leak runs in a child.
    code: `import { spawnSync } from 'node:child_process';
      const { signal, stdout } = spawnSync(process.execPath, [...process.execArgv, 'leak.js'], { encoding: 'utf8' });
      console.log(signal, stdout.length > 40, stdout.length < 72);`,
    files: {
      'leak.js': `import { writeSync } from 'node:fs';
        for (const kept = []; ; writeSync(1, '.')) for (let i = 0; i < 128; i++) kept.push(new Array(1024).fill(i));`,
    },
    bare: { status: 0, out: 'SIGABRT true true\n' },
  },
  {
    name: 'a heap that fills while a stall is being looked at',
    flags: ['--max-old-space-size=48'],
    code: `import { spawnSync } from 'node:child_process';
      const options = { timeout: 60_000, killSignal: 'SIGKILL' };
      console.log(spawnSync(process.execPath, [...process.execArgv, 'leak.js'], options).signal);`,
    files: {
      ...stalling,
      // Formatting the stack is the one thing of the application's that runs inside the worker's call.
      'leak.js': `const fill = () => { for (const kept = []; ; ) kept.push(new Array(1024).fill(0)); };
        setTimeout(() => { ${SPIN} Error.prepareStackTrace = fill; spin(1500); fill(); });`,
    },
    bare: { status: 0, out: 'SIGABRT\n' },
  },
  {
    name: 'no port is open',
    code: `import inspector from 'node:inspector'; ${SPIN}
      try { null.x; } catch {}
      spin(600);
      const handles = process.report.getReport().libuv.filter(({ type }) => type === 'tcp');
      console.log(inspector.url(), handles);`,
    files: stalling,
    bare: { status: 0, out: 'undefined []\n' },
  },
  {
    name: 'the application’s own inspector session',
    code: `import { Session } from 'node:inspector/promises';
      const session = new Session();
      session.connect();
      await session.post('Profiler.enable');
      await session.post('Profiler.start');
      try { null.x; } catch {}
      console.log((await session.post('Profiler.stop')).profile.nodes.length > 0);
      session.disconnect();`,
    bare: { status: 0, out: 'true\n' },
  },
  {
    name: 'a stalled computation’s result',
    code: `${SPIN} const pattern = /b(\\d)/g; pattern.exec('ab1b2'); spin(800); console.log(RegExp.$1, pattern.lastIndex);`,
    files: stalling,
    bare: { status: 0, out: '1 3\n' },
  },
  ...[
    ['process.exit', 'process.exit(3)', { status: 3, err: '' }],
    ['a signal to itself', "process.kill(process.pid, 'SIGTERM'), spin(20_000)", { signal: 'SIGTERM', err: '' }],
  ].map(([how, ending, bare]) => ({
    name: `${how} just as a stall is being looked at`,
    code: `import { execSync } from 'node:child_process'; ${SPIN}
      setTimeout(() => { execSync('sleep 1'); ${ending}; });`,
    files: stalling,
    bare,
  })),
  {
    name: 'SIGTERM to a process whose stall has been recorded',
    code: `${SPIN} setTimeout(() => { spin(800); console.log('stuck'); for (;;); });`,
    files: stalling,
    drive: (app) => app.printed('stuck').then(() => app.signal('SIGTERM')),
    bare: { signal: 'SIGTERM', err: '' },
  },
];

export const programs = ROWS.map((row) => ({ ...row, only: ({ auto, run }) => auto && !run }));
