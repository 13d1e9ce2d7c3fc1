export const upgrades = { jsonwebtoken: [8, 9], 'path-to-regexp': [6, 8], zod: [3, 4] };

export const cases = [
  {
    problem: 'issuer-has-old-key',
    change: 'jsonwebtoken 8 to 9, function extracted, sourceId and probeId',
    both: ['authenticate', { claims: { aud: 'api' }, issuerKey: 'previous' }],
  },
  {
    problem: 'tokens-not-refreshed',
    change: 'bundled, jsonwebtoken 8 to 9, sourceId and probeId',
    bundled: true,
    both: ['authenticate', { claims: { aud: 'api', exp: 1 }, issuerKey: 'current' }],
  },
  {
    problem: 'webhook-signature-prefixed',
    change: 'function renamed, file moved',
    before: ['checkWebhook', { given: 'sha256=ab12', expected: 'ab12' }],
    after: ['verifySignature', { given: 'sha256=77fe', expected: '77fe' }],
  },
  { problem: 'cookie-key-too-short', change: 'file moved', both: ['sealCookie', { material: 'short' }] },
  { problem: 'service-account-has-no-roles', change: 'variable renamed, file moved', both: ['isAdmin', { id: 3 }] },
  { problem: 'route-parameter-unnamed', change: 'path-to-regexp 6 to 8', both: ['addRoute', '/users/:/posts'] },
  { problem: 'signup-age-is-text', change: 'zod 3 to 4', both: ['parseSignup', { name: 'Bo', age: '31' }] },
  { problem: 'bare-percent-in-query', change: 'wrapped with a cause', both: ['parseQuery', 'q=100%'] },
  { problem: 'download-name-not-latin', change: 'bundled', bundled: true, both: ['attachment', '報告.pdf'] },
  {
    problem: 'search-pool-unhealthy',
    change: 'class to functions, file renamed, other data',
    before: ['pick', { name: 'search', hosts: [{}, {}] }],
    after: ['pick', { name: 'search', hosts: [{}, {}, {}] }],
  },
  {
    problem: 'backend-down',
    change: 'callback to async, wrapped with a cause',
    both: ['forward', { path: '/v1/users' }],
  },
  {
    problem: 'quota-exceeded',
    change: 'reworded, own error class, other data',
    before: ['throttle', { id: 'c-1182', used: 101, quota: 100 }],
    after: ['throttle', { id: 'c-1182', used: 260, quota: 250 }],
  },
  { problem: 'audit-directory-missing', change: 'callback to async, sourceId and probeId', both: ['audit', 'login'] },
  { problem: 'query-absent', change: 'wrapped with a cause', both: ['parseQuery', null] },
  {
    problem: 'pool-has-no-host-list',
    change: 'class to functions, file renamed',
    both: ['pick', { name: 'mail', hosts: {} }],
  },
  { problem: 'direct-request-not-forwarded', before: ['clientAddress', { headers: {} }] },

  { problem: 'token-for-another-audience', after: ['authenticate', { claims: { aud: 'web' }, issuerKey: 'current' }] },
  { problem: 'tenant-has-no-origins', after: ['allowsOrigin', { tenant: {}, origin: 'a.example' }] },
  { problem: 'paging-limit-not-coerced', after: ['parsePaging', { limit: '20' }] },
  { problem: 'redirect-ends-in-newline', bundled: true, after: ['redirect', '/home\n'] },
  { problem: 'metrics-collector-down', after: ['pushMetrics', null] },
  { problem: 'error-page-missing', after: ['errorPage', 502] },
];
