const logging = (times) => `import { ffdc } from 'ffdc';
  for (let i = 0; i < ${times}; i++) ffdc.log(new Error('x'), null, 'S', 'p');`;
const kept = (count) => (way) => (way.preload ? { 'S:p:Error': count } : undefined);
const sending =
  (signal, how = 'signal') =>
  async (app) => {
    await app.printed('ready\n');
    app[how](signal);
  };

const READY = "console.log('ready');";
const IDLE = `${READY} setInterval(() => {}, 1000);`;

/** A second signal would come well within this handler's wait. */
const counting = (signal) => `let got = 0;
  process.on('${signal}', () => { got++; setTimeout(() => { console.log(got); process.exit(7); }, 300); });`;

export const programs = [
  ...[
    ['an idle process', 'SIGINT', IDLE],
    ['an endless loop', 'SIGTERM', `${READY} for (;;);`],
    ['an endless loop that begins later', 'SIGINT', `setTimeout(() => { ${READY} for (;;); }, 20);`],
    ['a native call', 'SIGTERM', `${READY} Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`],
    ['an idle process', 'SIGHUP', IDLE],
  ].map(([state, signal, code]) => ({
    name: `${signal} ends ${state}, and its counts stay`,
    code: `${logging(99)} ${code}`,
    drive: sending(signal),
    bare: { signal },
    counts: kept(99),
  })),
  {
    name: 'SIGKILL to the whole process group loses no count',
    code: `${logging(99)} ${READY} for (;;);`,
    drive: sending('SIGKILL', 'signalGroup'),
    bare: { signal: 'SIGKILL' },
    counts: kept(99),
  },
  {
    name: 'the application finds no signal listener',
    code: `${logging(3)} console.log(process.eventNames().filter((name) => String(name).startsWith('SIG')));`,
    bare: { status: 0, out: '[]\n' },
  },
  {
    name: 'SIGTERM to the whole process group loses no count',
    code: `${logging(99)} ${IDLE}`,
    drive: sending('SIGTERM', 'signalGroup'),
    bare: { signal: 'SIGTERM' },
    counts: kept(99),
  },
  ...[
    ['SIGTERM', 'signal', 'the process'],
    ['SIGTERM', 'signalGroup', 'the group'],
    ['SIGINT', 'signalGroup', 'the group'],
    ['SIGUSR1', 'signal', 'the process'],
  ].map(([signal, how, whom]) => ({
    name: `a handler gets ${signal} to ${whom} once`,
    code: `${logging(5)} ${counting(signal)} ${IDLE}`,
    drive: sending(signal, how),
    bare: { status: 7, out: 'ready\n1\n' },
    counts: { 'S:p:Error': 5 },
  })),
  {
    name: 'signals to the group and to the process, in turn, each arrive once',
    code: `process.on('SIGHUP', () => console.log('reload')); ${counting('SIGTERM')} ${IDLE}`,
    async drive(app) {
      for (const [done, how] of ['signalGroup', 'signal', 'signalGroup'].entries()) {
        await app.printed(`ready\n${'reload\n'.repeat(done)}`);
        app[how]('SIGHUP');
      }
      await app.printed('reload\n'.repeat(3));
      app.signal('SIGTERM');
    },
    bare: { status: 7, out: 'ready\nreload\nreload\nreload\n1\n' },
  },
  {
    name: 'with an appended file, SIGTERM ends an endless loop after a single failure',
    env: { FFDC_LOG: 'ffdc' },
    code: `${logging(1)} ${READY} for (;;);`,
    drive: sending('SIGTERM'),
    bare: { signal: 'SIGTERM' },
    counts: { 'S:p:Error': 1 },
  },
  {
    name: 'with an appended file, SIGTERM to the group flushes the counts',
    env: { FFDC_LOG: 'ffdc' },
    code: `${logging(99)} ${IDLE}`,
    drive: sending('SIGTERM', 'signalGroup'),
    bare: { signal: 'SIGTERM' },
    counts: kept(99),
  },
];
