import { readFileSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { ffdc } from 'ffdc';

class ExtractError extends Error {}

export function readTable(name) {
  return parse(readFileSync(resolve('data', name)), { columns: true });
}

export function readArchive(name) {
  const packed = readFileSync(resolve('data', name));
  try {
    return gunzipSync(packed);
  } catch (cause) {
    throw new ExtractError(`Cannot unpack ${name}`, { cause });
  }
}

export async function listInbox(day) {
  return await readdir(resolve('data/inbox', day));
}

export async function listPlugins() {
  return await readdir(resolve('data/plugins'));
}

export async function resume(name) {
  try {
    const { offset } = JSON.parse(await readFile(resolve('data', name), 'utf8'));
    process.env.OFFSET = offset;
  } catch (error) {
    ffdc.log(error, null, 'extract.resume', 'checkpoint', name);
  }
}

export function feedHost(feed) {
  return new URL(feed.url).host;
}

export function proxyHost(settings) {
  return new URL(settings.proxy).host;
}
