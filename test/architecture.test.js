import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { contents, ROOT } from './support/files.js';

/** What each folder of src/ may import besides itself. docs/architecture.md draws the same. */
const ALLOWED = {
  record: [],
  render: ['node:', 'record'],
  print: ['record'],
  control: ['node:', 'record'],
  similarity: ['node:', 'record'],
  providers: ['node:', 'record', 'print', 'control'],
  capture: ['node:', 'record', 'render', 'print', 'providers', 'control'],
  'index.ts': ['record', 'render', 'providers', 'capture'],
  integrations: ['node:', 'index.ts', 'record', 'render', 'print', 'capture', 'similarity'],
  readers: ['node:', 'record', 'chokidar'],
  cli: [
    'node:',
    'record',
    'render',
    'print',
    'providers',
    'control',
    'readers',
    'similarity',
    'commander',
    'chalk',
    'cli-table3',
    'date-fns',
  ],
};

const SOURCE = join(ROOT, 'src');
const partOf = (path) => relative(SOURCE, path).split(/[/\\]/)[0].replace(/\.js$/, '.ts');

test('imports run in one direction, and the library imports only node: modules', () => {
  const used = {};
  for (const [path, text] of Object.entries(contents(SOURCE))) {
    used[partOf(path)] ??= new Set();
    for (const [, specifier] of text.matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)) {
      const target = specifier.startsWith('.')
        ? partOf(join(dirname(path), specifier))
        : specifier.replace(/(?<=^node:).*|\/.*/, '');
      if (target !== partOf(path)) used[partOf(path)].add(target);
    }
  }
  expect(used).toEqual(Object.fromEntries(Object.entries(ALLOWED).map(([part, targets]) => [part, new Set(targets)])));
});
