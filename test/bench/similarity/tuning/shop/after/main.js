import { ffdc } from 'ffdc';
import { charge, format, notifyLedger } from './billing/payments.js';
import { loadCertificate, loadSettings, loadTemplate, loadZones } from './config.js';
import * as orders from './orders.js';
import { openCache, openDatabase, readCart, readPreferences, reserve } from './storage.js';

const commands = {
  config: loadSettings,
  template: loadTemplate,
  zones: loadZones,
  certificate: loadCertificate,
  place: orders.placeOrder,
  label: orders.shippingLabel,
  invoice: orders.invoiceHeader,
  total: orders.total,
  confirm: orders.confirmation,
  cancel: orders.cancel,
  charge,
  price: format,
  notify: notifyLedger,
  database: openDatabase,
  cache: openCache,
  cart: readCart,
  preferences: readPreferences,
  reserve,
};

async function handle(command, input) {
  try {
    await commands[command](input);
  } catch (error) {
    ffdc.capture(error, input);
  }
}

await handle(process.argv[2], JSON.parse(process.argv[3]));
