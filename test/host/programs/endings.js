const preloaded = (counts) => (way) => (way.preload ? counts : undefined);

export const programs = [
  {
    name: 'an uncaught exception',
    code: 'function boom() { null.x; }\nsetTimeout(() => boom());',
    bare: { status: 1 },
    counts: preloaded({ 'main.js#boom:1:TypeError': 1 }),
  },
  {
    name: 'process.exit, with an exit listener',
    code: `import { ffdc } from 'ffdc';
      for (let i = 0; i < 3; i++) ffdc.log(new Error('x'), null, 'S', 'p');
      process.on('beforeExit', () => console.log('never')).on('exit', (status) => console.log(status));
      process.exit(4);`,
    bare: { status: 4, out: '4\n' },
    counts: { 'S:p:Error': 3 },
  },
  {
    name: 'a rejection, after the application has set a lenient mode for its children',
    // Its stack is read first, as the debugger of `locals` would, which decides the line that Node.js quotes.
    code: `process.env.NODE_OPTIONS = '--unhandled-rejections=warn';
      await import('ffdc/register'); // adapter
      const error = new Error('x'); error.stack; Promise.reject(error);`,
    bare: { status: 1 },
    counts: (way) => (way.preload || way.adapter ? { 'main.js:3:Error': 1 } : undefined),
  },
  {
    name: 'a rejection in a lenient mode, which the application has since taken from its children',
    env: { NODE_OPTIONS: '--unhandled-rejections="none"' },
    code: `delete process.env.NODE_OPTIONS;
      await import('ffdc/register'); // adapter
      Promise.reject(new Error('x'));`,
    only: (way) => process.platform === 'linux' || way.preload,
    bare: { status: 0 },
    counts: (way) => (way.preload || way.adapter ? { 'main.js:3:Error': 1 } : undefined),
  },
  ...[
    ['', []],
    [', in strict mode', ['--unhandled-rejections=strict']],
  ].map(([mode, flags]) => ({
    name: `a rejection with a plain object${mode}`,
    code: "Promise.reject({ message: 'over quota', plan: 'gold' });",
    flags,
    bare: { status: 1 },
  })),
  {
    name: 'a handler of uncaught errors gets Node’s own error for a rejected object',
    code: `process.on('uncaughtException', (error) => console.log(error.message, Reflect.ownKeys(error)));
      Promise.reject({ message: 'over quota' });`,
    bare: { status: 0 },
  },
  {
    name: 'a throw in a listener of the process',
    code: "process.on('SIGUSR2', () => null.x).kill(process.pid, 'SIGUSR2');\nsetInterval(() => {}, 1000);",
    bare: { status: 1 },
    counts: preloaded({ 'main.js:1:TypeError': 1 }),
  },
];
