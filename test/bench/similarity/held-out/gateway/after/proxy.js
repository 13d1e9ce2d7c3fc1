import { once } from 'node:events';
import { appendFile, readFile } from 'node:fs/promises';
import { get } from 'node:http';
import { resolve } from 'node:path';
import { ffdc } from 'ffdc';

class QuotaError extends Error {}

export function pick({ name, hosts }) {
  const host = hosts.find((candidate) => candidate.healthy);
  if (!host) throw new Error(`No healthy host for ${name} (${hosts.length} checked)`);
  return host;
}

function send(port, path) {
  return once(get({ host: '127.0.0.1', port, path }), 'response');
}

export async function forward({ path }) {
  try {
    await send(process.env.PORT_A, path);
  } catch (cause) {
    ffdc.log(new Error(`Bad gateway for ${path}`, { cause }), null, 'proxy.forward', 'send');
  }
}

export async function pushMetrics() {
  await send(process.env.PORT_B, '/metrics').catch((error) => ffdc.log(error, null, 'proxy.pushMetrics', 'send'));
}

export function throttle({ id, used, quota }) {
  if (used > quota) throw new QuotaError(`Quota of ${quota} requests exceeded by client ${id}`);
}

export async function audit(line) {
  try {
    await appendFile(resolve('data/logs/audit.log'), line);
  } catch (error) {
    ffdc.log(error, null, 'proxy.audit', 'append');
  }
}

export async function errorPage(status) {
  return await readFile(resolve('data/pages', `${status}.html`));
}
