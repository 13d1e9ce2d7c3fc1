import { join } from 'node:path';
import { folder } from '../support/files.js';

/** The environment of a command that runs this code first, with `fs` imported. */
export function preloading(code) {
  const text = `const fs = require('node:fs'); ${code}; require('node:module').syncBuiltinESMExports();`;
  return { NODE_OPTIONS: `--require ${JSON.stringify(join(folder({ 'first.cjs': text }), 'first.cjs'))}` };
}
