import { join } from 'node:path';
import { ROOT } from '../../support/files.js';

const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

/** The installed package is a link to this project, so its files are named too. */
const allowing = (isWritable) => (cwd) => [
  '--no-warnings',
  PERMISSION,
  ...[`${cwd}/*`, join(ROOT, 'dist/*'), join(ROOT, 'package.json')].map((path) => `--allow-fs-read=${path}`),
  ...(isWritable ? [`--allow-fs-write=${cwd}/*`] : []),
];

const failing = (options) => `import { ffdc } from 'ffdc';
  ffdc.configure(${options});
  for (let i = 0; i < 3; i++) ffdc.log(new Error('x'), null, 'S', 'p');
  console.log('alive');`;

export const programs = [
  {
    name: 'a healthy application that may only read its own folder',
    code: "setTimeout(() => console.log('alive'), 10);",
    flags: allowing(false),
    bare: { status: 0, out: 'alive\n', err: '' },
  },
  {
    name: 'failures where the store may not be written',
    code: failing('{}'),
    flags: allowing(false),
    warns: /Cannot write to|^\{"ffdc":1/,
    bare: { status: 0, out: 'alive\n', err: '' },
  },
  ...['ffdc/', 'ffdc'].map((log) => ({
    name: `failures stored in ${log} with options that need fsync and fchmod`,
    code: failing('{ durable: true, mode: 0o640 }'),
    flags: allowing(true),
    env: { FFDC_LOG: log },
    bare: { status: 0, out: 'alive\n', err: '' },
    counts: { 'S:p:Error': 3 },
  })),
  {
    name: 'a rejected object, where there is no inspector to fetch it',
    code: "Promise.reject({ message: 'over quota' });",
    flags: allowing(true),
    bare: { status: 1 },
  },
];
