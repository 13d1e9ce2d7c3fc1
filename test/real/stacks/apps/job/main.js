import { total } from './shop.js';

function ship(status, order) {
  throw new Error(`the carrier answered HTTP ${status} for order ${order}`);
}

for (const work of [() => total({}), () => ship(401, 310), () => ship(504, 422), () => ship(504, 503)]) {
  try {
    work();
  } catch (error) {
    console.error(error);
  }
}
