import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const CONNECTIONS = 16;
const [WARM_UP, MEASURED] = [2000, 3000];

/** Requests a second. The client is plain sockets, so that it is never what limits. */
export async function throughput(recorder, directory, env) {
  const server = fork(join(import.meta.dirname, 'express-server.js'), [recorder, directory], { env });
  const [port] = await once(server, 'message');
  let answered = 0;
  const sockets = Array.from({ length: CONNECTIONS }, () => {
    const socket = connect(port, '127.0.0.1').setNoDelay();
    const send = () => socket.write(`GET /orders/${answered} HTTP/1.1\r\nHost: shop\r\nAccept: */*\r\n\r\n`);
    socket.on('data', (data) => {
      if (!data.includes('"failed"}')) return;
      answered++;
      send();
    });
    send();
    return socket;
  });
  await sleep(WARM_UP);
  const [before, start] = [answered, performance.now()];
  await sleep(MEASURED);
  const rate = ((answered - before) * 1000) / (performance.now() - start);
  for (const socket of sockets) socket.destroy();
  server.disconnect();
  await once(server, 'exit');
  return rate;
}
