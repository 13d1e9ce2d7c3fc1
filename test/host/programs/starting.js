const IDLE = "console.log('ready'); setInterval(() => {}, 1000);";
const underRun = ({ run }) => run !== undefined;

const SAMPLING = `await post('HeapProfiler.startSampling', { samplingInterval: 256 });
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id, name: 'row ' + id }));
  const { profile } = await post('HeapProfiler.stopSampling');
  console.log(profile.samples.length > 100, rows.length);`;

export const programs = [
  ...['SIGKILL', 'SIGALRM'].map((signal) => ({
    // The run is over only when the last process that has its output has ended.
    name: `${signal} to the process alone ends it`,
    code: IDLE,
    async drive(app) {
      await app.printed('ready\n');
      app.signal(signal);
    },
    only: underRun,
    bare: { signal },
  })),
  {
    name: 'signals of every other kind reach their handlers',
    code: `const signals = ['SIGWINCH', 'SIGALRM', 'SIGVTALRM', 'SIGURG', 'SIGIO', 'SIGXCPU', 'SIGABRT', 'SIGTSTP', 'SIGTTIN', 'SIGCONT'];
      for (const signal of signals) process.on(signal, () => console.log(signal));
      ${IDLE}`,
    async drive(app) {
      await app.printed('ready\n');
      for (const signal of 'WINCH ALRM VTALRM URG IO XCPU ABRT TSTP TTIN CONT'.split(' ')) {
        app.signal(`SIG${signal}`);
        await app.printed(`\nSIG${signal}\n`);
      }
      app.signal('SIGTERM');
    },
    only: ({ run }) => run?.length === 0,
    bare: { signal: 'SIGTERM' },
  },
  {
    name: 'a child that is forked in another folder',
    files: { 'child.js': "throw new RangeError('x');" },
    code: `import { fork } from 'node:child_process';
      const child = fork(import.meta.dirname + '/child.js', { cwd: '/', silent: true, env: { ...process.env, FFDC_LOG: import.meta.dirname + '/ffdc/' } });
      child.stderr.toArray().then((chunks) => console.log(/^\\w*Error.*/m.exec(chunks.join(''))[0]));`,
    only: ({ preload }) => preload,
    bare: { status: 0, out: 'RangeError: x\n' },
    counts: { 'child.js:1:RangeError': 1 },
  },
  {
    name: 'the application samples its heap',
    code: `import { Session } from 'node:inspector';
      import { promisify } from 'node:util';
      const session = new Session();
      session.connect();
      const post = promisify(session.post).bind(session); ${SAMPLING}`,
    only: ({ auto }) => auto,
    bare: { out: 'true 2000\n' },
  },
  {
    name: 'the application samples its heap with promises, which an earlier preload has loaded',
    flags: ['--require', 'node:inspector/promises'],
    code: `import { Session } from 'node:inspector/promises';
      const session = new Session();
      session.connect();
      const post = session.post.bind(session); ${SAMPLING}`,
    only: ({ auto }) => auto,
    bare: { out: 'true 2000\n' },
  },
  {
    name: 'an earlier preload samples the heap',
    files: {
      'profiler.cjs': `const session = new (require('node:inspector').Session)();
        session.connect();
        session.post('HeapProfiler.startSampling', { samplingInterval: 256 });
        exports.post = require('node:util').promisify(session.post).bind(session);`,
    },
    flags: ['--require', './profiler.cjs'],
    code: `import { post } from './profiler.cjs'; ${SAMPLING}`,
    only: ({ auto }) => auto,
    bare: { out: 'true 2000\n' },
  },
  {
    name: '--heap-prof writes its samples',
    main: 'main.cjs',
    files: {
      'job.cjs': 'globalThis.rows = Array.from({ length: 2000 }, (_, id) => ({ id }));',
    },
    code: `const flags = ['--heap-prof', '--heap-prof-interval=256', '--heap-prof-name=profile.json'];
      require('node:child_process').execFileSync(process.execPath, [...flags, ...process.execArgv, 'job.cjs']);
      console.log(require('./profile.json').samples.length > 100);`,
    only: ({ auto }) => auto,
    bare: { out: 'true\n' },
  },
  {
    name: 'without stalls and deaths, the first worker is thread 1',
    main: 'main.cjs',
    env: { FFDC_WITHOUT: 'stalls,deaths' },
    code: "console.log(new (require('node:worker_threads').Worker)('', { eval: true }).threadId);",
    only: ({ auto }) => auto,
    bare: { out: '1\n' },
  },
];
