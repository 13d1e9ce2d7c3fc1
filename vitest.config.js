import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

/** The groups that take minutes, or need more than Node.js. `npm run test:<name>` runs each. */
const APART = {
  host: { include: ['test/host/programs/*.js'], setupFiles: ['test/host/table.js'] },
  browser: { include: ['test/report/page*.test.js'] },
  system: { include: ['test/system/*.test.js'] },
  package: { include: ['test/package.test.js'] },
  real: { include: ['test/real/**/*.test.js'] },
};

/** Every other file. `npm run test:slow` runs its tests that have the tag `slow`, and `npm test` the rest. */
const MAIN = {
  tags: [{ name: 'slow', description: 'Random or huge inputs, and long series of processes', timeout: 300_000 }],
  include: ['test/**/*.test.js'],
  exclude: ['test/bench/**', ...Object.values(APART).flatMap(({ include }) => include)],
};

// Node.js 20 reads these certificates at each start, which triples the cost of an empty process. Only the packaging
// tests reach a registry.
const NO_EXTRA_CERTIFICATES = { NODE_EXTRA_CA_CERTS: '' };

const project = ([name, { exclude = [], ...files }]) => ({
  test: {
    name,
    ...files,
    exclude: ['**/node_modules/**', ...exclude],
    // The tests use the built package as Node.js loads it.
    server: { deps: { external: [/\/dist\//] } },
    env: {
      FFDC_LOG: '',
      FFDC_FORMAT: '',
      FFDC_CONTROL: '',
      FFDC_KNOWN: '',
      FFDC_CACHE: join(import.meta.dirname, 'node_modules/.cache/ffdc'),
      ...(name !== 'package' && NO_EXTRA_CERTIFICATES),
    },
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});

export default defineConfig({
  test: {
    projects: Object.entries({ main: MAIN, ...APART }).map(project),
    globalSetup: 'test/support/build.js',
    // Many tests spend their time waiting for a process, so one worker for each core would leave the cores idle.
    maxWorkers: availableParallelism() + 2,
  },
});
