import { once } from 'node:events';
import { connect } from 'node:net';
import { ffdc } from 'ffdc';

async function open(port) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  return socket;
}

export function openDatabase() {
  return open(process.env.PORT_A).catch((error) => ffdc.log(error, null, 'storage', 'database'));
}

export function openCache() {
  return open(process.env.PORT_C).catch((error) => ffdc.log(error, null, 'storage', 'cache'));
}

export function readCart(cookie) {
  try {
    return JSON.parse(cookie).items;
  } catch (cause) {
    throw new Error('Could not read the cart cookie', { cause });
  }
}

export function readPreferences(row) {
  return JSON.parse(row).preferences;
}

export function reserve({ sku, wanted, available }) {
  if (wanted > available) {
    const error = new Error(`Only ${available} of ${sku} left, wanted ${wanted}`);
    throw Object.assign(error, { code: 'OUT_OF_STOCK' });
  }
  return available - wanted;
}
