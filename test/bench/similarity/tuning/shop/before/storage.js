import { connect } from 'node:net';
import { ffdc } from 'ffdc';

export function openDatabase() {
  connect(process.env.PORT_A, '127.0.0.1').on('error', (error) => ffdc.log(error, null, 'storage', 'connect'));
}

export function readCart(cookie) {
  return JSON.parse(cookie).items;
}

export function reserve({ sku, wanted, available }) {
  if (wanted > available) {
    const error = new Error(`Only ${available} of ${sku} left, wanted ${wanted}`);
    throw Object.assign(error, { code: 'OUT_OF_STOCK' });
  }
  return available - wanted;
}
