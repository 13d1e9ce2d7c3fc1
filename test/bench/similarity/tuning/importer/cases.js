export const upgrades = { 'csv-parse': [4, 5] };

export const cases = [
  {
    problem: 'prices-unquoted-comma',
    change: 'csv-parse 4 to 5, file renamed',
    both: ['readTable', 'prices.csv'],
    files: { 'prices.csv': 'sku,price\nA,1\nB,1,50\n' },
  },
  {
    problem: 'products-inch-mark',
    change: 'bundled, csv-parse 4 to 5',
    bundled: true,
    both: ['readTable', 'products.csv'],
    files: { 'products.csv': 'sku,name\nA,27" screen\n' },
  },
  {
    problem: 'archive-not-compressed',
    change: 'wrapped with a cause, file renamed',
    both: ['readArchive', 'orders.gz'],
    files: { 'orders.gz': 'id,total\n' },
  },
  {
    problem: 'inbox-not-mounted',
    change: 'sync to promises, other data',
    before: ['listInbox', '2025-03-01'],
    after: ['listInbox', '2025-06-17'],
  },
  {
    problem: 'checkpoint-empty',
    change: 'callback to async, renamed, sourceId and probeId',
    before: ['readCheckpoint', 'state.json'],
    after: ['resume', 'state.json'],
    files: { 'state.json': '' },
  },
  { problem: 'feed-url-without-scheme', change: 'file renamed', both: ['feedHost', { url: 'feeds.example/a' }] },
  { problem: 'customer-without-tags', change: 'variables renamed, line split', both: ['toCustomer', { name: 'Ana' }] },
  {
    problem: 'decimal-amount',
    change: 'function renamed, other data',
    before: ['toCents', { amount: '12.50' }],
    after: ['toMinorUnits', { amount: '0.99' }],
  },
  { problem: 'category-cycle', change: 'function renamed', both: ['toCategories', { a: 'b', b: 'a' }] },
  {
    problem: 'rows-lost',
    change: 'reworded, other data',
    before: ['reconcile', { read: 500, written: 498 }],
    after: ['reconcile', { read: 1200, written: 1187 }],
  },
  {
    problem: 'country-table-incomplete',
    change: 'variable renamed, other data',
    before: ['toCountry', { country: 'Portugal', line: 18 }],
    after: ['toCountry', { country: 'New Zealand', line: 402 }],
  },
  { problem: 'stale-lock', change: 'install path only', both: ['lock', 'nightly'], files: { 'nightly.lock': '1' } },
  { problem: 'bigint-in-json', change: 'bundled', bundled: true, both: ['serialize', { id: 4 }] },
  { problem: 'warehouse-down', change: 'retried, in an AggregateError', both: ['upload', [1, 2]] },
  { problem: 'report-given-a-number', change: 'lines moved', both: ['writeReport', { rows: 12 }] },
  { problem: 'table-is-a-directory', before: ['readTable', 'old'], files: { 'old/a.csv': '' } },

  { problem: 'supplier-without-email', after: ['toSupplier', { name: 'Acme' }] },
  { problem: 'unit-table-incomplete', after: ['toUnit', { unit: 'lb', line: 33 }] },
  { problem: 'plugins-not-installed', after: ['listPlugins', null] },
  { problem: 'proxy-setting-blank', after: ['proxyHost', { proxy: '' }] },
  { problem: 'archive-never-delivered', after: ['readArchive', 'returns.gz'] },
  {
    problem: 'stock-export-cut-short',
    bundled: true,
    after: ['readTable', 'stock.csv'],
    files: { 'stock.csv': 'sku,note\nA,"back in' },
  },
];
