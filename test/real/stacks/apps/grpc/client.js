// Usage: node client.js <port> <method> <JSON message> …
// Prints the status of each call.
import grpc from '@grpc/grpc-js';
import { ORDERS } from './service.js';

const [port, ...words] = process.argv.slice(2);
const Client = grpc.makeGenericClientConstructor(ORDERS);
const client = new Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
for (let at = 0; at < words.length; at += 2) {
  const error = await new Promise((resolve) => client[words[at]](JSON.parse(words[at + 1]), resolve));
  console.log(grpc.status[error?.code ?? 0]);
}
client.close();
