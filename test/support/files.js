import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');

/** A folder that lasts as long as the test, holding the given files. */
export function folder(files = {}) {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'ffdc-test-')));
  onTestFinished(() => rmSync(path, { recursive: true, force: true, maxRetries: 5 }));
  return write(path, files);
}

/** A folder with an application in it that has ffdc installed, and any of this project's own packages. */
export function application(files = {}, packages = []) {
  const path = folder({ 'package.json': { name: 'shop', version: '1.0.0', type: 'module' }, ...files });
  for (const name of ['ffdc', ...packages]) {
    mkdirSync(dirname(join(path, 'node_modules', name)), { recursive: true });
    symlinkSync(name === 'ffdc' ? ROOT : join(ROOT, 'node_modules', name), join(path, 'node_modules', name));
  }
  return path;
}

export function write(directory, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    const isJson = typeof content === 'object' && !Buffer.isBuffer(content);
    writeFileSync(join(directory, name), isJson ? JSON.stringify(content) : content);
  }
  return directory;
}

export function read(...parts) {
  return readFileSync(join(...parts), 'utf8');
}

export function incidentFiles(store) {
  return readdirSync(store)
    .filter((name) => name.startsWith('incident_'))
    .sort();
}

/** Every file below a folder, with its content. */
export function contents(directory) {
  const files = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ parentPath, name }) => [join(parentPath, name), read(parentPath, name)]));
}

export function jsonLines(text) {
  return text
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
}
