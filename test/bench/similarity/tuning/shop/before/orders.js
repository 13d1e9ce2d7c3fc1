import Ajv from 'ajv';
import { ffdc } from 'ffdc';

const ajv = new Ajv();
const schema = { type: 'object', required: ['items'], properties: { quantity: { type: 'integer', minimum: 1 } } };

export class OrderService {
  place(order) {
    if (!ajv.validate(schema, order)) throw new Error(`Invalid order: ${ajv.errorsText()}`);
    return { ...order, state: 'placed' };
  }

  shippingLabel(order) {
    return `${order.id}\n${order.shipping.city}`;
  }

  total(order) {
    return order.items.reduce((sum, item) => sum + item.price.amount * item.quantity, 0);
  }

  confirmation(order) {
    try {
      return `Arrives on ${new Date(order.eta).toISOString()}`;
    } catch (error) {
      ffdc.log(error, this, 'OrderService.confirmation', 'eta', order);
    }
  }

  cancel(order) {
    if (order.state === 'shipped') throw new Error(`Order ${order.id} cannot be cancelled: already shipped`);
    return { ...order, state: 'cancelled' };
  }

  applyCoupon(order) {
    return { ...order, coupon: order.coupon.toUpperCase() };
  }
}
