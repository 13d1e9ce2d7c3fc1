import { readdirSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { SourceMapping } from './source-map.js';

const GENERATED_FILE = /\.[cm]?js$/;
const SKIPPED_FOLDERS = new Set(['node_modules', '.git']);
const MAX_ENTRIES = 10_000;

/** `findSourceMap` decodes a whole map, so it is called for the likeliest files only. */
const MAX_MAPS = 20;

/**
 * Under `--enable-source-maps`, a stack names only the original file, which may not be deployed. This finds its text in
 * the source maps of the generated files that Node.js has loaded.
 */
export function mappedSource(file: string, root: string): string | undefined {
  const { findSourceMap } = process.getBuiltinModule('node:module');
  const { name } = parse(file);
  const similarity = (path: string): number => (parse(path).name === name ? 2 : path === process.argv[1] ? 1 : 0);
  let asked = 0;
  try {
    for (const path of generatedFiles(root).sort((a, b) => similarity(b) - similarity(a))) {
      const entries = findSourceMap(path);
      const content = entries && new SourceMapping(entries.payload, dirname(path), root).contentOf(file);
      if (content !== undefined || (entries && ++asked === MAX_MAPS)) return content;
    }
  } catch {
    // The incident is captured without the excerpt.
  }
  return undefined;
}

/** Lists the files that may have a source map, those nearest to the root first. */
function generatedFiles(root: string): string[] {
  const files: string[] = [];
  const folders = [root];
  let seen = 0;
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      if (++seen > MAX_ENTRIES) return files;
      const path = join(folder, entry.name);
      if (entry.isDirectory() && !SKIPPED_FOLDERS.has(entry.name)) folders.push(path);
      else if (GENERATED_FILE.test(path)) files.push(path);
    }
  }
  return files;
}

function entriesOf(folder: string): { name: string; isDirectory(): boolean }[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
