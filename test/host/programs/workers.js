const started = (options = '') => `const { Worker } = require('node:worker_threads');
  const worker = new Worker('./worker.cjs', { ${options} });`;
const once = (key) => (way) => (way.run ? { [key]: 1 } : undefined);

// `ffdc run` preloads by `--require`, which reaches workers on every version of Node.js.
export const programs = [
  ['an error that its parent does not listen for', "throw new RangeError('x');", started(), 'worker.cjs:1:RangeError'],
  ['a string', "throw 'text';", started(), 'process:uncaughtException:string'],
  [
    'an error that its parent throws again',
    "throw new RangeError('x');",
    `${started()} worker.on('error', (error) => { throw error; });`,
    'worker.cjs:1:RangeError',
  ],
  [
    'an error, and runs without the preload',
    "throw new RangeError('x');",
    started('execArgv: [], env: {}'),
    'worker.cjs:1:RangeError',
  ],
].map(([what, worker, code, key]) => ({
  name: `a worker throws ${what}`,
  main: 'main.cjs',
  files: { 'worker.cjs': worker },
  code,
  bare: { status: 1 },
  counts: once(key),
}));
