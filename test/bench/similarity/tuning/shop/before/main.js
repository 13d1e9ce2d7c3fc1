import { ffdc } from 'ffdc';
import { loadConfig, loadTemplate, loadZones } from './config.js';
import { OrderService } from './orders.js';
import { PaymentClient } from './payments.js';
import { openDatabase, readCart, reserve } from './storage.js';

const orders = new OrderService();
const payments = new PaymentClient();
const commands = {
  config: loadConfig,
  template: loadTemplate,
  zones: loadZones,
  place: (order) => orders.place(order),
  label: (order) => orders.shippingLabel(order),
  total: (order) => orders.total(order),
  confirm: (order) => orders.confirmation(order),
  cancel: (order) => orders.cancel(order),
  coupon: (order) => orders.applyCoupon(order),
  charge: (payment) => payments.charge(payment),
  price: (price) => payments.format(price),
  notify: (event) => payments.notify(event),
  database: openDatabase,
  cart: readCart,
  reserve,
};

try {
  await commands[process.argv[2]](JSON.parse(process.argv[3]));
} catch (error) {
  ffdc.capture(error);
}
