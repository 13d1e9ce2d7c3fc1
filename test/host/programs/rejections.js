const preloaded = (counts) => (way) => (way.preload ? counts : undefined);

const inDomain = (listeners, work) => `const scope = require('node:domain').create()${listeners};
  scope.run(() => ${work});`;
const PRINTING = ".on('error', (error) => console.log(error.message, new Error('handler').stack))";

export const programs = [
  {
    name: 'a rejection inside a domain',
    code: inDomain(PRINTING, "{ for (const _ of 'xx') Promise.reject(new Error('x')); }"),
    bare: { status: 0 },
    counts: preloaded({ 'main.cjs:2:Error': 2 }),
  },
  {
    name: 'a rejection inside a domain that an earlier preload has loaded',
    flags: ['--require', 'node:domain'],
    code: inDomain(PRINTING, "Promise.reject(new Error('x'))"),
    bare: { status: 0 },
    counts: preloaded({ 'main.cjs:2:Error': 1 }),
  },
  {
    name: 'a rejection inside a domain without a listener',
    code: inDomain('', "Promise.reject(new Error('x'))"),
    bare: { status: 1 },
    counts: preloaded({ 'main.cjs:2:Error': 1 }),
  },
  {
    name: 'a rejection that a domain throws again',
    code: inDomain(".once('error', (error) => { throw error; })", "Promise.reject(new Error('x'))"),
    bare: { status: 1 },
    counts: preloaded({ 'main.cjs:2:Error': 1 }),
  },
  {
    name: 'an error that the application hands to a domain itself is not uncaught',
    code: inDomain(PRINTING, "setImmediate(() => scope.emit('error', new Error('x')))"),
    only: ({ run }) => run?.length === 0,
    bare: { status: 0 },
    counts: {},
  },
  {
    name: 'the first listener for rejections is removed',
    code: `process.on('unhandledRejection', () => console.log('first')).on('unhandledRejection', () => console.log('second'));
      process.off('unhandledRejection', process.listeners('unhandledRejection')[0]);
      Promise.reject(new Error('x'));`,
    bare: { status: 0, out: 'second\n' },
    counts: preloaded({ 'main.cjs:3:Error': 1 }),
  },
  {
    name: 'a listener for rejections that acts only if it is the sole one',
    code: `const counts = () => [process.listenerCount('unhandledRejection'), process.rawListeners('unhandledRejection').length];
      process.on('unhandledRejection', () => { if (String(counts()) === '1,1') process.exit(5); });
      Promise.reject(new Error('x'));`,
    bare: { status: 5 },
    counts: preloaded({ 'main.cjs:3:Error': 1 }),
  },
  ...[
    ['throw', 1],
    ['none', 0],
  ].map(([mode, status]) => ({
    name: `all listeners for rejections are removed, in the mode ${mode}`,
    flags: [`--unhandled-rejections=${mode}`],
    // Its stack is read first, as the debugger of `locals` would, which decides the line that Node.js quotes.
    code: `process.on('unhandledRejection', Date).on('unhandledRejection', Date).removeAllListeners('unhandledRejection');
      const error = new Error('x'); error.stack; Promise.reject(error);`,
    bare: { status },
    counts: preloaded({ 'main.cjs:2:Error': 1 }),
  })),
].map((program) => ({ main: 'main.cjs', ...program }));
