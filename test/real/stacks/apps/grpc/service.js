const serialize = (message) => Buffer.from(JSON.stringify(message));

const method = (name) => ({
  path: `/shop.Orders/${name}`,
  requestStream: false,
  responseStream: false,
  requestSerialize: serialize,
  responseSerialize: serialize,
  requestDeserialize: JSON.parse,
  responseDeserialize: JSON.parse,
});

export const ORDERS = Object.fromEntries(['total', 'reserve', 'charge', 'find'].map((name) => [name, method(name)]));
