import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import JSON5 from 'json5';
import semver from 'semver';

export function readManifest(name) {
  return JSON5.parse(readFileSync(resolve('data', name), 'utf8'));
}

export function sortReleases(tags) {
  return tags.sort((a, b) => semver.compare(a, b));
}

export function oldestEngine(theme) {
  return semver.minVersion(theme.engine);
}

export function loadPlugin(name) {
  return createRequire(resolve('main.js'))(`./plugins/${name}.cjs`);
}

export function ignoreRules(globs) {
  return globs.map((glob) => new RegExp(glob));
}
