export const upgrades = { 'js-yaml': [3, 4], ajv: [6, 8] };

export const cases = [
  { problem: 'tax-config-missing', change: 'function renamed, function extracted', both: ['config', 'tax'] },
  {
    problem: 'shipping-config-duplicate-key',
    change: 'js-yaml 3 to 4, function renamed',
    both: ['config', 'shipping'],
    files: { 'shipping.yaml': 'zone: eu\nrate: 4\nzone: us\n' },
  },
  { problem: 'receipt-template-missing', change: 'function extracted', both: ['template', 'receipt'] },
  { problem: 'order-without-items', change: 'ajv 6 to 8, class to functions', both: ['place', { id: 1 }] },
  { problem: 'pickup-order-has-no-address', change: 'class to functions', both: ['label', { id: 7 }] },
  { problem: 'gift-has-no-price', change: 'callback to named function', both: ['total', { items: [{ quantity: 1 }] }] },
  { problem: 'eta-not-a-date', change: 'sourceId and probeId', both: ['confirm', { eta: 'soon' }] },
  {
    problem: 'cancel-after-shipping',
    change: 'reworded, other data',
    before: ['cancel', { id: 1041, state: 'shipped' }],
    after: ['cancel', { id: 2277, state: 'shipped' }],
  },
  {
    problem: 'payment-over-limit',
    change: 'file moved, sourceId and probeId, other data',
    before: ['charge', { id: 'pay_8f3a21', amount: 900, limit: 500 }],
    after: ['charge', { id: 'pay_c07d9e', amount: 1250.5, limit: 1000 }],
  },
  {
    problem: 'currency-symbol-for-code',
    change: 'bundled, class to functions',
    bundled: true,
    both: ['price', { amount: 5, currency: '€' }],
  },
  { problem: 'ledger-down', change: 'http.request to fetch', both: ['notify', { id: 3 }] },
  { problem: 'database-down', change: 'callback to async, probeId', both: ['database', null] },
  {
    problem: 'cart-cookie-still-encoded',
    change: 'wrapped with a cause',
    both: ['cart', '%7B%22items%22%3A%5B%5D%7D'],
  },
  {
    problem: 'oversold',
    change: 'lines moved, other data',
    before: ['reserve', { sku: 'MUG-01', wanted: 3, available: 1 }],
    after: ['reserve', { sku: 'TEE-XL', wanted: 12, available: 0 }],
  },
  {
    problem: 'zones-config-unknown-tag',
    change: 'bundled, js-yaml 3 to 4',
    bundled: true,
    both: ['zones', null],
    files: { 'zones.yaml': 'eu: !include eu.yaml\n' },
  },
  { problem: 'numeric-coupon', before: ['coupon', { coupon: 2024 }] },

  { problem: 'certificate-missing', after: ['certificate', 'shop'] },
  { problem: 'guest-has-no-billing-address', after: ['invoice', { id: 9 }] },
  { problem: 'cache-down', after: ['cache', null] },
  { problem: 'merchant-not-configured', after: ['charge', { id: 'pay_51be77', merchant: '' }] },
  { problem: 'preferences-column-truncated', after: ['preferences', '{"preferences":{"lang":"e'] },
  { problem: 'zero-quantity', bundled: true, after: ['place', { items: [], quantity: 0 }] },
];
