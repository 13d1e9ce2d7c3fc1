import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { load } from 'js-yaml';

function readData(...parts) {
  return readFileSync(resolve('data', ...parts), 'utf8');
}

export function loadTemplate(name) {
  return readData('templates', `${name}.html`);
}

export function loadCertificate(name) {
  return readData('tls', `${name}.pem`);
}

export function loadSettings(name) {
  return load(readData(`${name}.yaml`));
}

export function loadZones() {
  return load(readData('zones.yaml'));
}
