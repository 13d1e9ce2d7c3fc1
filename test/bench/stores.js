import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { createFfdc } from 'ffdc';
import { KEYS, newContext } from './recorders.js';

function fill(log, keys) {
  const ffdc = createFfdc({ log });
  const [error, context] = [new Error('the payment was declined'), newContext()];
  for (let key = 0; key < keys; key++) {
    for (let i = 0; i <= key % 7; i++) ffdc.log(error, null, KEYS[key & 63][0], `probe${key}`, context);
  }
  ffdc.close();
  return log;
}

export function directoryOf(path, keys) {
  return fill(`${path}/`, keys);
}

/** One run's records for 64 keys, over and over, each time from a new writer: a service that keeps restarting. */
export function appendedFileOf(path, bytes) {
  const run = readFileSync(fill(`${path}.seed`, 64), 'utf8');
  const writer = /"writer":"(\w+)"/.exec(run)[1];
  const fd = openSync(path, 'w');
  for (let written = 0, index = 0; written < bytes; index++) {
    written += writeSync(fd, run.replaceAll(writer, index.toString(16).padStart(16, '0')));
  }
  closeSync(fd);
  return path;
}
