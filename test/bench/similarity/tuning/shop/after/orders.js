import Ajv from 'ajv';
import { ffdc } from 'ffdc';

const ajv = new Ajv();
const isOrder = ajv.compile({
  type: 'object',
  required: ['items'],
  properties: { quantity: { type: 'integer', minimum: 1 } },
});

export function placeOrder(order) {
  if (!isOrder(order)) throw new Error(`Invalid order: ${ajv.errorsText(isOrder.errors)}`);
  return { ...order, state: 'placed' };
}

export function cancel(order) {
  if (order.state === 'shipped') throw new Error(`Cannot cancel order ${order.id} because it has already shipped`);
  return { ...order, state: 'cancelled' };
}

export function shippingLabel(order) {
  return `${order.id}\n${order.shipping.city}`;
}

export function invoiceHeader(order) {
  return `Invoice ${order.id}, ${order.billing.city}`;
}

function lineTotal(line) {
  return line.price.amount * line.quantity;
}

export function total(order) {
  let sum = 0;
  for (const line of order.items) sum += lineTotal(line);
  return sum;
}

export function confirmation(order) {
  try {
    const arrival = new Date(order.eta).toISOString();
    return `Arrives on ${arrival}`;
  } catch (error) {
    ffdc.log(error, null, 'orders.confirmation', 'arrival', order);
  }
}
