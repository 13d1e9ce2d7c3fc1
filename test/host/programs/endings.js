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
];
