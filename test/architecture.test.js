import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { contents, ROOT } from './support/files.js';

/** What each folder of src/ may import besides itself. docs/architecture.md draws the same. */
const ALLOWED = {
  record: [],
  render: ['node:', 'record'],
  print: ['record'],
  control: ['node:', 'record'],
  processes: ['node:', 'record'],
  similarity: ['node:', 'record'],
  providers: ['node:', 'record', 'print', 'processes'],
  capture: ['node:', 'record', 'render', 'print', 'providers', 'control', 'processes'],
  'index.ts': ['record', 'render', 'providers', 'capture'],
  integrations: ['node:', 'index.ts', 'record', 'render', 'print', 'processes', 'capture', 'similarity'],
  readers: [
    'node:',
    'processes',
    'chokidar',
    'iconv-lite',
    'record',
    'render',
    'tar-stream',
    'yauzl',
    'xz-decompress',
    'fzstd',
    'tinyglobby',
    'csv-parse',
  ],
  report: ['record', 'print', 'preact'],
  auto: [
    'node:',
    'index.ts',
    'record',
    'render',
    'print',
    'processes',
    'providers',
    'capture',
    'integrations',
    'acorn',
  ],
  cli: [
    'node:',
    'record',
    'render',
    'print',
    'providers',
    'control',
    'processes',
    'readers',
    'similarity',
    'commander',
    'chalk',
    'cli-table3',
    'date-fns',
    'cross-spawn',
    'tinyglobby',
    'report',
  ],
};

/** The parts of a folder, from the top down. Each may import only those below it. */
const LAYERS = {
  capture: [
    'instance.ts',
    'declared-extensions',
    'api.ts internals.ts',
    'failures',
    'logging-calls.ts',
    'recorder.ts',
    'take-incident.ts',
    'occurrence.ts',
    'counting',
    'incident variants',
    'extensions',
    'config',
    'stacks',
    'warnings.ts count-once.ts requests',
    'hidden.ts',
    'exception.ts',
    'stack-room.ts heap.ts',
  ],
  cli: ['main.ts', 'program.ts', 'commands', 'query', 'flags', 'output', 'failure.ts'],
};

const SOURCE = join(ROOT, 'src');
const stepsOf = (path) => relative(SOURCE, path).replace(/\.js$/, '.ts').split(/[/\\]/);

/** Every import in src/, each end as the steps of its path. A package is one step. */
const imports = Object.entries(contents(SOURCE)).flatMap(([path, text]) =>
  Array.from(
    text.matchAll(/(?:(^import type [^;]*?)?\bfrom |^import |\bimport\()'([^']+)'/gm),
    ([, type, specifier]) => ({
      isTypeOnly: type !== undefined,
      from: stepsOf(path),
      to: specifier.startsWith('.')
        ? stepsOf(join(dirname(path), specifier))
        : [specifier.replace(/(?<=^node:).*|\/.*/, '')],
    }),
  ),
);

test('imports run in one direction, and the library imports only node: modules', () => {
  const strays = imports.filter(({ from, to }) => from[0] !== to[0] && !ALLOWED[from[0]]?.includes(to[0]));
  expect(imports.length).toBeGreaterThan(100);
  expect(strays.map(({ from, to }) => `${from.join('/')} imports ${to.join('/')}`)).toEqual([]);
});

test.each(Object.entries(LAYERS))('imports inside %s/ run downwards', (folder, layers) => {
  const layerOf = ([, part]) => layers.findIndex((layer) => layer.split(' ').includes(part));
  const inside = imports.filter(({ from, to }) => from[0] === folder && to[0] === folder && from[1] !== to[1]);
  const strays = inside.filter(({ from, to }) => layerOf(from) < 0 || layerOf(to) <= layerOf(from));
  expect(inside.length).toBeGreaterThan(10);
  expect(strays.map(({ from, to }) => `${from.join('/')} imports ${to.join('/')}`)).toEqual([]);
});

test.each(['commander', 'chalk', 'cli-table3', 'chokidar', 'date-fns'])('the command is built on %s', (name) => {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(dependencies).toHaveProperty([name]);
  expect(imports.filter(({ to, isTypeOnly }) => to[0] === name && !isTypeOnly)).not.toEqual([]);
});

test('no file imports itself through others, not even for a type', () => {
  const imported = new Map();
  for (const { from, to } of imports)
    imported.set(from.join('/'), [...(imported.get(from.join('/')) ?? []), to.join('/')]);
  const cycles = [];
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    else if (!finished.has(file)) for (const next of imported.get(file) ?? []) visit(next, [...path, file]);
    finished.add(file);
  };
  for (const file of imported.keys()) visit(file, []);
  expect(cycles).toEqual([]);
});
