// Code whose meaning could change when catch blocks are inserted into it.
import { expect } from 'vitest';

const ATTEMPT =
  'const attempt = (work) => { try { console.log(work()); } catch (error) { console.log(String(error)); } };';
const DECLARATIONS = Array.from({ length: 3000 }, (_, at) => `const row${at} = table.at(${at});`).join('\n');

const ROWS = [
  {
    name: 'the ticks that two empty `await using` declarations take',
    since: 24,
    code: `let ticks = 0;
      const count = () => ticks++ < 30 && queueMicrotask(count);
      async function commit(held) {
        const { id } = held;
        await using lock = held.lock;
        await using transaction = held.transaction;
        return String(id);
      }
      count();
      await commit({});
      console.log(ticks);`,
    bare: { status: 0, out: '3\n' },
  },
  {
    name: 'an error that passes a `using` declaration whose disposal fails too',
    since: 24,
    code: `function read(open) {
        using file = open();
        const { size } = file;
        if (!size) throw new Error('empty');
      }
      try { read(() => ({ [Symbol.dispose]() { throw new Error('stuck'); } })); }
      catch ({ error, suppressed }) { console.log(error.message, suppressed.message); }`,
    bare: { status: 0, out: 'stuck empty\n' },
  },
  {
    name: 'a global getter that the failing call has not reached',
    code: `${ATTEMPT}
      Object.defineProperty(globalThis, 'pool', { get: () => console.log('connected') });
      function insert(row) { const id = row.id.trim(); return pool.insert(id); }
      attempt(() => insert({ id: { trim() { throw new Error('no id'); } } }));`,
    bare: { status: 0, out: 'Error: no id\n' },
  },
  {
    name: 'a function with thousands of declarations',
    code: `function last(table) {\n${DECLARATIONS}\nreturn [row1, row2999].join(); }
      console.log(last({ at: (index) => index }));`,
    bare: { status: 0, out: '1,2999\n' },
  },
  {
    name: 'functions that are declared in blocks, in sloppy mode',
    main: 'main.cjs',
    code: `function replaced(options) {
        const { isLoud } = options;
        function say() { return 'quiet'; }
        if (isLoud) { function say() { return 'loud'; } }
        return say();
      }
      function hoisted(options) {
        { const { word } = options; function say() { return word; } options.said = say(); }
        return say();
      }
      const say = () => 'outer';
      function heldBack(options) {
        {
          const { word } = options;
          { function say() { return 'inner'; } }
          let say = word.trim();
          say.length;
        }
        return say();
      }
      console.log(replaced({ isLoud: true }), hoisted({ word: 'word' }), heldBack({ word: '' }));`,
    bare: { status: 0, out: 'loud word outer\n' },
  },
  {
    name: 'functions that an import cycle calls before their module has run',
    files: {
      'early.js': `import { price, rate } from './main.js';
        ${ATTEMPT}
        attempt(() => price({ net: 2 }));
        attempt(() => price({ net: -1 }));
        attempt(() => rate({}));`,
    },
    code: `import './early.js';
      const apiKey = String(1), RATES = new Map([[1, 2]]);
      function double(net) { if (net < 0) throw new RangeError('negative'); return net > 9 ? RATES.get(net) : net * 2; }
      export function price(row) { return double(row.net); }
      function rate(row) { return RATES.get(row.id); }
      export { rate };`,
    bare: {
      status: 0,
      out: "4\nRangeError: negative\nReferenceError: Cannot access 'RATES' before initialization\n",
    },
  },
  {
    name: 'eval, which can name and declare variables',
    main: 'main.cjs',
    code: `function outer(row) {
        const read = (name) => eval(name);
        const net = row.net.valueOf();
        const gross = net.valueOf() * 2;
        eval('var added = gross + 1');
        return [read('net'), read('gross'), added].join();
      }
      console.log(outer({ net: 2 }));`,
    bare: { status: 0, out: '2,4,5\n' },
  },
  {
    name: 'with, whose object sees each name that is read',
    main: 'main.cjs',
    code: `${ATTEMPT}
      const scope = new Proxy({}, { has: (_, name) => void console.log(name) });
      function render(row) {
        with (scope) return ((cell) => { const { text } = cell; throw text; })(row);
      }
      attempt(() => render({ text: 'torn' }));`,
    bare: { status: 0, out: 'row\ntorn\n' },
  },
  {
    name: 'V8’s messages about an expression that makes an error',
    code: `${ATTEMPT}
      attempt((given) => { const [first] = new Error('x'); return [given, first]; });
      attempt((given) => (given || new Error('x')).report());
      attempt((given) => class given extends (Object(new Error('x')), Object) {}.name);`,
    bare: { status: 0 },
  },
  {
    name: 'a throw with no semicolon, before a line that begins with a parenthesis',
    code: `${ATTEMPT}
      attempt((count = 1) => {
        throw count++
        (count).toFixed()
      });`,
    bare: { status: 0, out: '1\n' },
  },
  {
    name: 'the message of an assertion that has another name',
    main: 'main.cjs',
    code: `${ATTEMPT}
      const check = require('node:assert');
      const positive = (row) => check(row.count > 0);
      attempt(() => positive({ count: 0 }));`,
    bare: { status: 0, out: expect.stringContaining('check(row.count > 0)') },
  },
];

export const programs = ROWS.map((row) => ({ ...row, only: ({ auto, run }) => auto && !run }));
