import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, rmdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { ffdc } from 'ffdc';

export function prepare(folder) {
  mkdirSync(resolve('data', folder));
}

export function clean(folder) {
  rmdirSync(resolve('data', folder));
}

export function copyAsset(name) {
  const [from, to] = [resolve('data/assets', name), resolve('data', name)];
  copyFileSync(from, to);
}

function runTool(name, ...args) {
  return promisify(execFile)(resolve('data/tools', name), args);
}

export async function optimize(image) {
  await runTool('shrink', image);
}

export async function printPdf(page) {
  await runTool('typeset', page);
}

async function post(port, path, body) {
  await fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST', body });
}

export async function purge(paths) {
  try {
    await post(process.env.PORT_A, '/purge', paths.join());
  } catch (error) {
    ffdc.log(error, null, 'output.purge', 'post', paths);
  }
}

export async function reindex(paths) {
  try {
    await post(process.env.PORT_B, '/index', paths.join());
  } catch (error) {
    ffdc.log(error, null, 'output.reindex', 'post', paths);
  }
}
