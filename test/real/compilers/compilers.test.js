import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cost, FAIL, firstLocals } from '../../auto/loading-app.js';
import { application, ROOT } from '../../support/files.js';
import { node } from '../../support/processes.js';

const TSX = join(ROOT, 'node_modules/tsx/dist/cli.mjs');
const TS_NODE = join(import.meta.dirname, 'node_modules/ts-node/dist/bin.js');

test.each([
  ['tsx', 'module', [TSX]],
  ['tsx', 'commonjs', [TSX]],
  ['tsx before ffdc', 'module', ['--import', 'tsx', '--import', 'ffdc/auto']],
  ['tsx before ffdc', 'commonjs', ['--import', 'tsx', '--import', 'ffdc/auto']],
  ['tsx after ffdc', 'commonjs', ['--import', 'ffdc/auto', '--import', 'tsx']],
  ['ts-node', 'commonjs', [TS_NODE]],
  ['ts-node before ffdc', 'commonjs', ['--require', 'ts-node/register', '--require', 'ffdc/auto']],
  ['ts-node’s loader', 'module', ['--loader', 'ts-node/esm']],
])('variables through %s, with the type %s', async (_, type, args) => {
  const cwd = application(
    {
      'package.json': { name: 'shop', type },
      'tsconfig.json': {
        compilerOptions: { target: 'es2022', module: 'nodenext' },
        'ts-node': { transpileOnly: true },
      },
      'main.ts': `import { cost } from './cost${type === 'module' ? '.js' : ''}';\n${FAIL}`,
      // Node.js cannot strip an enum by itself.
      'cost.ts': `enum Unit { kilo }\nexport ${cost(true)}`,
    },
    ['tsx'],
  );
  symlinkSync(join(import.meta.dirname, 'node_modules/ts-node'), join(cwd, 'node_modules/ts-node'));
  const NODE_OPTIONS = args.includes('ffdc/auto') ? '' : '--require ffdc/auto';
  const env = { NODE_OPTIONS, FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'stalls,deaths', TSX_DISABLE_CACHE: '1' };
  const { status, err } = await node([...args, 'main.ts'], { cwd, env });
  expect([status, firstLocals(join(cwd, 'ffdc'))], err).toMatchObject([0, [{ country: 'FR' }]]);
});
