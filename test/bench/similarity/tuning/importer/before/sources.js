import { readdirSync, readFile, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import parse from 'csv-parse/lib/sync.js';
import { ffdc } from 'ffdc';

export function readTable(name) {
  return parse(readFileSync(resolve('data', name)), { columns: true });
}

export function readArchive(name) {
  return gunzipSync(readFileSync(resolve('data', name)));
}

export function listInbox(day) {
  return readdirSync(resolve('data/inbox', day));
}

export function readCheckpoint(name) {
  readFile(resolve('data', name), 'utf8', (error, text) => {
    try {
      if (error) throw error;
      process.env.OFFSET = JSON.parse(text).offset;
    } catch (failure) {
      ffdc.log(failure, null, 'sources.readCheckpoint', 1, name);
    }
  });
}

export function feedHost(feed) {
  return new URL(feed.url).host;
}
