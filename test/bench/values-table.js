const text = (length, unit = 'lorem ipsum dolor ') => Buffer.alloc(length, unit).toString('latin1');
const flat = (joined) => Buffer.from(joined, 'latin1').toString('latin1');
const numbers = (length) => Array.from({ length }, (_, index) => index);

function withKeys(count) {
  const object = {};
  for (let index = 0; index < count; index++) object[`key${index}`] = index;
  return object;
}

const insert = (rows) => ({
  sql: flat(`insert into users (password, id) values ${text(8 * rows - 2, '(?, ?), ')}`),
  values: ['hunter2-secret', 1],
});

function causes(count) {
  let error;
  for (let index = 0; index < count; index++) error = new Error('again', { cause: error });
  return error;
}

/** Each makes its value at the size that its name gives, times `n`. */
export const VALUES = {
  'A Buffer of 10 MB': (n) => Buffer.alloc(1e7 * n, 'an upload '),
  'An ArrayBuffer of 10 MB': (n) => new ArrayBuffer(1e7 * n),
  'A string of 10 MB': (n) => text(1e7 * n),
  'A boxed string of 10 MB': (n) => new String(text(1e7 * n)),
  'A string of 10 MB with colour codes': (n) => text(1e7 * n, '\x1b[31mred\x1b[0m '),
  'A string of 10 MB made by concatenation': (n) => 'lorem ips '.repeat(1e6 * n),
  'A key and a symbol of 10 MB': (n) => ({ [text(1e7 * n)]: 1, [Symbol(text(1e7 * n))]: 2 }),
  'A BigInt of a million bits, bound to a statement': (n) => ({
    sql: 'insert into users (password, id) values (?, ?)',
    values: ['hunter2-secret', 1n << BigInt(1e6 * n)],
  }),
  'A statement of 10 MB': (n) => insert(1.25e6 * n),
  'A statement with 10,000 placeholders': (n) => insert(5e3 * n),
  'A string of 10 MB, bound to a statement': (n) => ({
    sql: 'insert into users (password, photo) values (?, ?)',
    values: ['hunter2-secret', text(1e7 * n)],
  }),
  'A million numbers, bound to a statement': (n) => ({
    sql: 'insert into users (password, id) values (?, ?)',
    values: Object.assign(numbers(1e6 * n), ['hunter2-secret']),
  }),
  'A command with an argument of 10 MB': (n) =>
    Object.assign(new Error('spawn E2BIG'), { syscall: 'spawn', path: 'convert', spawnargs: [text(1e7 * n)] }),
  'An error with a name and a code of 10 MB': (n) =>
    Object.assign(new Error('odd'), { name: text(1e7 * n), code: text(1e7 * n, 'E') }),
  'A validation issue of 10 MB': (n) =>
    Object.defineProperties(new Error(), {
      message: { get: () => 'invalid' },
      issues: { value: [{ message: text(1e7 * n), path: ['note'] }] },
    }),
  'An error with a message of 10 MB': (n) => new Error(text(1e7 * n, 'a line\n')),
  'An error with a stack of 10 MB': (n) =>
    Object.assign(new Error('deep'), { stack: text(1e7 * n, '    at step (/app/walk.js:1:1)\n') }),
  'A chain of 10,000 causes': (n) => causes(1e4 * n),
  'An array of a million numbers': (n) => numbers(1e6 * n),
  'A Float64Array of a million numbers': (n) => new Float64Array(1e6 * n),
  'A sparse array of length 100 million': (n) => Object.assign([], { [1e8 * n - 1]: 'last' }),
  'An array of 100,000 rows': (n) => numbers(1e5 * n).map((id) => ({ id, name: `customer ${id}`, active: true })),
  'A Set of 100,000 numbers': (n) => new Set(numbers(1e5 * n)),
  'A Map of 100,000 entries': (n) => new Map(numbers(1e5 * n).entries()),
  'An array that holds one Buffer of 1 MB 100,000 times': (n) => new Array(1e5 * n).fill(Buffer.alloc(1e6)),
  'An AggregateError of 100,000 errors': (n) => new AggregateError(new Array(1e5 * n).fill(new Error('one'))),
  'URLSearchParams with 200,000 pairs': (n) => new URLSearchParams(text(8e5 * n, 'a=b&')),
  'An object with 100,000 keys': (n) => withKeys(1e5 * n),
  'An error with 100,000 keys': (n) => Object.assign(new Error('wide'), withKeys(1e5 * n)),
};

/** The least that V8 charges for any look at these values. */
export const FLOORS = {
  'A string of 10 MB made by concatenation': ['one copy', (value) => value.slice(0, 100)],
  'An error with a name and a code of 10 MB': ['one copy', (value) => value.stack.slice(0, 100)],
  'An object with 100,000 keys': ['one listing', Object.keys],
  'An error with 100,000 keys': ['one listing', Object.getOwnPropertyNames],
};
