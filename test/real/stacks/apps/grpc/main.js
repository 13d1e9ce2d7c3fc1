import grpc from '@grpc/grpc-js';
import { ORDERS } from './service.js';
import { reserve, total } from './shop.js';

const server = new grpc.Server();
server.addService(ORDERS, {
  total(call, done) {
    done(null, { total: total(call.request) });
  },
  async reserve(call, done) {
    try {
      done(null, reserve(await call.request.sku));
    } catch (error) {
      done(error);
    }
  },
  charge(call, done) {
    done(Object.assign(new Error(`the ledger has no account ${call.request.id}`), { code: grpc.status.INTERNAL }));
  },
  find(call, done) {
    done(Object.assign(new Error('no such order'), { code: grpc.status[call.request.answer] }));
  },
});
server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, port) => console.log(`port ${port}`));
