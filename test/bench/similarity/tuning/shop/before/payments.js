import { request } from 'node:http';
import { ffdc } from 'ffdc';

class PaymentError extends Error {}

export class PaymentClient {
  charge(payment) {
    try {
      this.authorize(payment);
    } catch (error) {
      ffdc.log(error, this, 'PaymentClient.charge', 10, payment);
    }
  }

  authorize({ id, amount, limit }) {
    if (amount > limit) throw new PaymentError(`Payment ${id} declined: ${amount} is over the limit of ${limit}`);
  }

  format({ amount, currency }) {
    return new Intl.NumberFormat('en', { style: 'currency', currency }).format(amount);
  }

  notify(event) {
    request({ host: '127.0.0.1', port: process.env.PORT_B, method: 'POST', path: '/ledger' })
      .on('error', (error) => ffdc.log(error, this, 'PaymentClient.notify', 'post', event))
      .end(JSON.stringify(event));
  }
}
