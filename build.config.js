import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build as bundle, transform } from 'esbuild';

// Each entry point becomes one file: loading a hundred small modules would take longer than all the rest of a start.
const require = createRequire(import.meta.url);
const common = { bundle: true, platform: 'node', target: 'node20.19', packages: 'external', logLevel: 'warning' };
/** Without this, a module whose exports go unused stays in a bundle for the sake of its tables and RegExps. */
const dropUnused = {
  name: 'drop-unused',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\.?\/.*\.js$/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path.replace(/js$/, 'ts')),
      sideEffects: false,
    })),
};
const integrations = ['express', 'fastify', 'pino', 'winston', 'otel', 'known'];
const preloads = ['integrations/register', 'auto/index'];
const adapters = [...integrations.map((name) => `integrations/${name}`), ...preloads];

/** `NODE_OPTIONS` reaches every Node.js that a command starts, and one that is too old must still run. */
const OLD_NODE_GUARD = `"use strict";
if (!process.getBuiltinModule) {
  const needed = "${require('./package.json').engines.node}";
  process.stderr.write("ffdc: Node.js " + process.version + " runs without capture, which needs " + needed + ".\\n");
  return;
}`;

rmSync('dist', { recursive: true, force: true });
await buildLibrary();
const plannerBuild = await buildPlanner();
await Promise.all([buildAdapters('esm'), buildAdapters('cjs'), buildWorker(), buildCli(), buildReportPage()]);
buildDeclarations();

/** Writes each file in ASCII: one other character would have V8 keep all of it at two bytes each, and read it slower. */
async function build({ plugins = [], ...options }, rewrite = (text) => text) {
  const { outputFiles } = await bundle({ ...common, ...options, plugins: [...plugins, dropUnused], write: false });
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, (await rewrite(text)).replace(/[\x80-\uffff]/g, escaped));
  }
}

/** Not minified: people audit what they preload, and step into it. That adds about two milliseconds to an import. */
async function buildLibrary() {
  const library = { entryPoints: ['src/index.ts'], format: 'cjs' };
  await build({ ...library, outdir: 'dist/cjs' });
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
  // The ES module is the same code. An `import` of node:fs would load streams and promises that it never uses.
  const names = Object.keys(require('./dist/cjs/index.js')).join(', ');
  const banner = { js: `export const { ${names} } = ((require, module) => {` };
  const footer = { js: 'return module.exports; })((name) => process.getBuiltinModule(name), {});' };
  await build({ ...library, outdir: 'dist/esm', banner, footer });
}

/** The adapters use the library's entry point, and hold no copy of it. */
async function buildAdapters(format) {
  const setup = (bundler) =>
    bundler.onResolve({ filter: /^(?:\.\.\/)+index\.js$/ }, () => ({ path: '../index.js', external: true }));
  const options = (names) => ({
    format,
    entryPoints: names.map((name) => `src/${name}.ts`),
    outbase: 'src',
    outdir: `dist/${format}`,
    plugins: [{ name: 'library', setup }],
    define: {
      FFDC_PLANNER_BUILD: `'${plannerBuild}'`,
      ...(format === 'cjs' && { 'import.meta.dirname': '__dirname' }),
    },
  });
  await build(options(adapters.filter((name) => !preloads.includes(name))));
  await build({ ...options(preloads), banner: { js: format === 'cjs' ? OLD_NODE_GUARD : '' } });
}

/** The worker thread of `ffdc/auto`. */
function buildWorker() {
  return build({ format: 'cjs', entryPoints: { worker: 'src/auto/worker/main.ts' }, outdir: 'dist/cjs/auto' });
}

/**
 * The part of `ffdc/auto` that needs the parser. It is loaded without `require`, so Acorn is bundled, with its licence.
 * Returns a hash of all that a cached plan depends on.
 */
async function buildPlanner() {
  const licence = readFileSync(join(dirname(require.resolve('acorn/package.json')), 'LICENSE'), 'utf8');
  const [entry, outfile] = ['src/auto/rewriting/planner/index.ts', 'dist/cjs/auto/planner.js'];
  const banner = { js: `/* Includes Acorn.\n${licence}*/\n"use strict";` };
  await build({ format: 'cjs', entryPoints: [entry], outfile, packages: 'bundle', banner });
  const hash = createHash('sha256').update(readFileSync(outfile)).update(readFileSync('src/auto/rewriting/plan.ts'));
  return hash.digest('hex').slice(0, 16);
}

/**
 * Split at each `import()`, so that a command parses only the code that it runs. esbuild splits only ES modules, and
 * the pieces then become CommonJS, which spares the wait for the ES module loader.
 */
function buildCli() {
  const define = { FFDC_VERSION: JSON.stringify(require('./package.json').version), 'import.meta.url': '__filename' };
  const compact = { minifyWhitespace: true, minifySyntax: true, lineLimit: 120 };
  const commonJs = { format: 'cjs', target: common.target, supported: { 'dynamic-import': false }, ...compact };
  // These packages are ES modules, so they keep their `import()`: Node.js 22.12 warns of a `require` of one.
  const hideImports = (text) => text.replace(/\bimport(?=\("(?:chalk|chokidar)"\))/g, 'KEPT_IMPORT');
  return build(
    { format: 'esm', splitting: true, entryPoints: ['src/cli/main.ts'], outdir: 'dist/cjs/cli', define },
    async (text) => (await transform(hideImports(text), commonJs)).code.replaceAll('KEPT_IMPORT', 'import'),
  );
}

/** The script and style that `ffdc report` puts in each page. Preact is bundled, so its licence goes with it. */
async function buildReportPage() {
  const bundled = async (entry, more) => {
    const options = { bundle: true, minify: true, write: false, logLevel: 'warning', ...more };
    const { outputFiles } = await bundle({ ...options, entryPoints: [`src/report/${entry}`] });
    return outputFiles[0].text;
  };
  const licence = readFileSync(join(dirname(require.resolve('preact/package.json')), 'LICENSE'), 'utf8');
  // A browser hashes a script with its line ends made LF, and the page's policy names the script by that hash.
  const banner = { js: `/* Includes Preact.\n${licence.replaceAll('\r', '')}*/` };
  const [script, style] = await Promise.all([bundled('page/main.tsx', { banner }), bundled('styles/page.css')]);
  mkdirSync('dist/cjs/cli', { recursive: true });
  writeFileSync('dist/cjs/cli/report-page.json', JSON.stringify({ script, style }));
}

/** Only the declarations that the public ones lead to are shipped, once for each module system. */
function buildDeclarations() {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin/tsc');
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: 'inherit' });
  const files = new Set(['index', ...adapters].map((name) => `${name}.d.ts`));
  for (const file of files) {
    const text = readFileSync(join('dist/types', file), 'utf8');
    for (const [, path] of text.matchAll(/['"](\.[^'"]+)\.js['"]/g)) files.add(join(dirname(file), `${path}.d.ts`));
    for (const format of ['esm', 'cjs']) cpSync(join('dist/types', file), join('dist', format, file));
  }
  rmSync('dist/types', { recursive: true });
}
