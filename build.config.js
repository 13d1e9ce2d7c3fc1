import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, platform: 'node', target: 'node20.19', packages: 'external', logLevel: 'warning' };

// Each entry point is one file: loading a hundred small modules would take longer than all the rest of the import.
const adapters = ['register', 'express', 'fastify', 'pino', 'winston', 'otel', 'known'];
const entryPoints = {
  index: 'src/index.ts',
  ...Object.fromEntries(adapters.map((name) => [`integrations/${name}`, `src/integrations/${name}.ts`])),
};

/** The adapters use the library's entry point, and hold no copy of it. */
const sharedLibrary = {
  name: 'shared-library',
  setup: (bundler) => bundler.onResolve({ filter: /^\.\.\/index\.js$/ }, ({ path }) => ({ path, external: true })),
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    format: 'esm',
    outdir: 'dist/esm',
    entryPoints,
    plugins: [sharedLibrary],
  }),
  build({
    ...common,
    format: 'cjs',
    outdir: 'dist/cjs',
    entryPoints,
    plugins: [sharedLibrary],
  }),
  build({
    ...common,
    format: 'esm',
    outdir: 'dist/cli',
    splitting: true,
    entryPoints: ['src/cli/main.ts'],
    define: { FFDC_VERSION: JSON.stringify(manifest.version) },
  }),
]);
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
execFileSync(
  process.execPath,
  [tsc, '--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'],
  { stdio: 'inherit' },
);

// Only the declarations that the public ones lead to are shipped, once for each module system.
const declarations = new Set(Object.keys(entryPoints).map((name) => `${name}.d.ts`));
for (const file of declarations) {
  const text = readFileSync(join('dist/types', file), 'utf8');
  for (const [, path] of text.matchAll(/['"](\.[^'"]+)\.js['"]/g))
    declarations.add(join(dirname(file), `${path}.d.ts`));
  for (const system of ['esm', 'cjs']) cpSync(join('dist/types', file), join('dist', system, file));
}
rmSync('dist/types', { recursive: true });
