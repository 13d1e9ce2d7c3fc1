import { NotAuthenticated, NotFound } from '@feathersjs/errors';
import { feathers } from '@feathersjs/feathers';
import { bodyParser, errorHandler, koa, rest } from '@feathersjs/koa';
import { announce, reserve, total } from './shop.js';

const app = koa(feathers());
app.use(errorHandler());
app.use(bodyParser());
app.configure(rest());
app.use('orders', {
  async get(id) {
    if (id === 'gone') throw new NotFound('no such order');
    if (id === 'private') throw new NotAuthenticated('wrong password');
    return id === 'ok' ? { id } : reserve(id);
  },
  async create(order) {
    return { total: total(order) };
  },
});
announce.call(await listening(await app.listen(0, '127.0.0.1')));

function listening(server) {
  return server.listening ? server : new Promise((resolve) => server.once('listening', () => resolve(server)));
}
