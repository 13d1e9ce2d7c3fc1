import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { ffdc } from 'ffdc';

export function prepare(folder) {
  mkdirSync(resolve('data', folder));
}

export function clean(folder) {
  rmdirSync(resolve('data', folder));
}

export function copyAsset(name) {
  copyFileSync(resolve('data/assets', name), resolve('data', name));
}

export function optimize(image) {
  execFileSync(resolve('data/tools/shrink'), [image]);
}

export function purge(paths) {
  return fetch(`http://127.0.0.1:${process.env.PORT_A}/purge`, { method: 'POST', body: paths.join() }).catch((error) =>
    ffdc.log(error, null, 'output', 'purge', paths),
  );
}

export function stamp(build) {
  Object.freeze(build).finished = true;
}
