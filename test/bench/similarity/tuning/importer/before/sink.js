import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { resolve } from 'node:path';
import { ffdc } from 'ffdc';

export function lock(job) {
  writeFileSync(resolve('data', `${job}.lock`), String(process.pid), { flag: 'wx' });
}

export function serialize(row) {
  return JSON.stringify({ ...row, id: BigInt(row.id) });
}

export async function upload(batch) {
  try {
    await once(connect(process.env.PORT_A, '127.0.0.1'), 'connect');
  } catch (error) {
    ffdc.log(error, null, 'sink.upload', 'connect', batch);
  }
}

export function writeReport(report) {
  writeFileSync(resolve('data/report.txt'), report.rows);
}
