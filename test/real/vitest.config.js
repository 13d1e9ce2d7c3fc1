import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// The tests against heavy real packages. Each folder here has its own package.json, which install.js installs.
export default defineConfig({
  root: join(import.meta.dirname, '../..'),
  test: { ...base.test, include: ['test/real/**/*.test.js'], exclude: ['**/node_modules/**'] },
});
