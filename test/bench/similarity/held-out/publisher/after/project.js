import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import JSON5 from 'json5';
import semver from 'semver';

export function readManifest(name) {
  const source = readFileSync(resolve('data', name), 'utf8');
  return JSON5.parse(source);
}

export function sortReleases(tags) {
  return tags.toSorted(semver.compare);
}

export function oldestEngine(theme) {
  return semver.minVersion(theme.engine);
}

export function pluginMajor(plugin) {
  return semver.major(plugin.version);
}

export function loadPlugin(name) {
  try {
    return createRequire(resolve('main.js'))(`./plugins/${name}.cjs`);
  } catch (error) {
    throw new Error(`Plugin ${name} failed to load: ${error.message}`);
  }
}

function compileRule(rule) {
  return new RegExp(rule);
}

export function ignoreRules(rules) {
  return rules.map(compileRule);
}
