import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['**/node_modules/**', 'test/bench/**', 'test/real/**'],
    // The tests use the built package as Node.js loads it.
    server: { deps: { external: [/\/dist\//] } },
    env: { FFDC_LOG: '', FFDC_FORMAT: '', FFDC_CONTROL: '', FFDC_KNOWN: '' },
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: '100%',
  },
});
