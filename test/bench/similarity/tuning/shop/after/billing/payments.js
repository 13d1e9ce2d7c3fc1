import { ffdc } from 'ffdc';

class PaymentError extends Error {}

function authorize({ id, amount, limit, merchant }) {
  if (merchant === '') throw new PaymentError(`Payment ${id} declined: no merchant account is configured`);
  if (amount > limit) throw new PaymentError(`Payment ${id} declined: ${amount} is over the limit of ${limit}`);
}

export function charge(payment) {
  try {
    authorize(payment);
  } catch (error) {
    ffdc.log(error, null, 'billing.charge', 'authorize', payment);
  }
}

export function format({ amount, currency }) {
  return new Intl.NumberFormat('en', { style: 'currency', currency }).format(amount);
}

export async function notifyLedger(event) {
  try {
    await fetch(`http://127.0.0.1:${process.env.PORT_B}/ledger`, { method: 'POST', body: JSON.stringify(event) });
  } catch (error) {
    ffdc.log(error, null, 'billing.notifyLedger', 'post', event);
  }
}
