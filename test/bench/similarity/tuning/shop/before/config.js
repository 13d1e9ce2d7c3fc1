import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import yaml from 'js-yaml';

export function loadConfig(name) {
  const text = readFileSync(resolve('data', `${name}.yaml`), 'utf8');
  return yaml.safeLoad(text);
}

export function loadTemplate(name) {
  return readFileSync(resolve('data/templates', `${name}.html`), 'utf8');
}

export function loadZones() {
  return yaml.safeLoad(readFileSync(resolve('data/zones.yaml'), 'utf8'));
}
