const INSTALL = 'const clock = FakeTimers.install();';
const LOAD = "const { ffdc } = require('ffdc');";

export const programs = [
  ...[
    ['before', INSTALL + LOAD],
    ['after', LOAD + INSTALL],
  ].map(([when, start]) => ({
    name: `fake timers installed ${when} the library loads hold no timer of ours`,
    main: 'main.cjs',
    packages: ['@sinonjs/fake-timers'],
    code: `const FakeTimers = require('@sinonjs/fake-timers'); ${start}
      for (let i = 0; i < 3; i++) ffdc.log(new Error('x'), null, 'S', 'p');
      setTimeout(() => console.log('fired'), 5);
      console.log(clock.countTimers(), clock.runAll());
      clock.uninstall();`,
    bare: { status: 0, out: 'fired\n1 5\n' },
    counts: { 'S:p:Error': 3 },
  })),
];
