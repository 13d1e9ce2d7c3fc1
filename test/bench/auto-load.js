import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';

const CONNECTIONS = 16;
const AUTO = ['--require', join(import.meta.dirname, '../../dist/cjs/auto/index.js')];

/** The ways to start a program: flags for Node.js, and the watchers to leave out. */
const WAYS = {
  bare: [[]],
  auto: [AUTO],
  withoutLocals: [AUTO, 'locals'],
  withoutCatches: [AUTO, 'catches'],
  withoutHangsAndCalls: [AUTO, 'hangs,calls'],
  light: [AUTO, 'locals,stalls,deaths'],
  sentry: [['--import', join(import.meta.dirname, 'peers/sentry.mjs')]],
};

export function launch(way, directory, env) {
  const [execArgv, without = ''] = WAYS[way];
  return { execArgv, env: { ...env, FFDC_LOG: `${directory}/`, FFDC_WITHOUT: without } };
}

export async function startService({ execArgv, env }, upstreamPort = 0) {
  const child = fork(join(import.meta.dirname, 'auto-service.js'), [String(upstreamPort)], {
    execArgv,
    env,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const [port] = await once(child, 'message');
  return {
    port,
    async usage() {
      child.send('usage');
      return (await once(child, 'message'))[0];
    },
    send: (count, routeOf) => send(port, count, routeOf),
    async stop() {
      child.disconnect();
      await once(child, 'exit');
    },
  };
}

/** Exactly `count` requests, over plain keep-alive sockets. Each answer is one small packet. */
function send(port, count, routeOf) {
  let sent = 0;
  const client = async () => {
    const socket = connect(port, '127.0.0.1').setNoDelay();
    while (sent < count) {
      socket.write(`GET /${routeOf(sent)}/${sent++} HTTP/1.1\r\nHost: shop\r\nAccept: */*\r\n\r\n`);
      await once(socket, 'data');
    }
    socket.destroy();
  };
  return Promise.all(Array.from({ length: CONNECTIONS }, client));
}
