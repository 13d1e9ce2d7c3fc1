import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** What is slow, or needs more than Node.js. `npm run test:<name>` runs each, and `npm test` every other test file. */
const APART = {
  host: { include: ['test/host/programs/*.js'], setupFiles: ['test/host/table.js'] },
  browser: { include: ['test/report/page*.test.js'] },
  system: { include: ['test/system/*.test.js'] },
  package: { include: ['test/package.test.js'] },
  real: { include: ['test/real/**/*.test.js'] },
};

const QUICK = {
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
    env: { FFDC_LOG: '', FFDC_FORMAT: '', FFDC_CONTROL: '', FFDC_KNOWN: '', ...(name !== 'package' && NO_EXTRA_CERTIFICATES) },
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});

export default defineConfig({
  test: {
    projects: Object.entries({ quick: QUICK, ...APART }).map(project),
    globalSetup: 'test/support/build.js',
    // Many tests spend their time waiting for a process, so one worker for each core would leave the cores idle.
    maxWorkers: availableParallelism() + 2,
  },
});
