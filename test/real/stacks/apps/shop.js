// The code that every application shares, with its bugs. `prepare` copies it to the root of each.
import { once } from 'node:events';
import { createServer } from 'node:net';

export function total(order) {
  return order.cart.total;
}

export function street(customer) {
  return customer.address.street;
}

export function reserve(sku) {
  throw new RangeError(`no stock of ${sku}`);
}

export async function fetchRates() {
  const response = await fetch(`${await closedAddress()}/rates`);
  return response.json();
}

export async function fetchStock() {
  const response = await fetch(`${await closedAddress()}/stock`);
  return response.json();
}

/** The address of a server that has just closed, so that a connection is refused. */
async function closedAddress() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return `http://127.0.0.1:${port}`;
}

/** A listener for a server's `listening` event. */
export function announce() {
  console.log(`port ${this.address().port}`);
}
