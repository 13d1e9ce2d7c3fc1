import { openSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inspect } from 'node:util';

export const KEYS = Array.from({ length: 64 }, (_, index) => [
  `Service${index % 8}.method${index >> 3}`,
  `probe${index}`,
]);

/** A request, a user and an order: 61 properties in all. */
export function newContext() {
  const fields = (prefix, count) =>
    Object.fromEntries(
      Array.from({ length: count }, (_, i) => [`${prefix}${i}`, i % 3 ? `value of ${prefix} ${i}` : i]),
    );
  const headers = {
    host: 'shop.example.com',
    accept: 'application/json',
    authorization: 'Bearer abc123def456',
    ...fields('x-header-', 12),
  };
  return {
    request: { method: 'POST', url: '/orders/42?expand=lines', headers, query: fields('q', 5) },
    user: { id: 7, email: 'ada@example.com', ...fields('preference', 10) },
    order: { id: 42, ...fields('field', 15), address: fields('line', 5) },
  };
}

const requirePeer = createRequire(join(import.meta.dirname, 'peers/package.json'));

/** Each makes a `record(error, sourceId, probeId, context)`, with a `finish` if its work outlasts the call. */
export const RECORDERS = {
  timer: () => ({ record: () => setInterval(() => {}, 800) }),

  repeatFloor() {
    const sources = new Map();
    for (const [source, probe] of KEYS)
      sources.set(source, new Map([[probe, new Map([['Error', { count: 0, last: 0.5 }]])]]));
    return {
      record(error, source, probe) {
        const row = sources.get(source).get(probe).get(error.name);
        row.count++;
        row.last = Date.now();
      },
    };
  },

  firstFloor(directory) {
    let count = 0;
    return {
      record(error, _source, _probe, context) {
        const path = join(directory, `${count++}.txt`);
        writeFileSync(`${path}.tmp`, inspect({ error, context }, { depth: 4 }));
        renameSync(`${path}.tmp`, path);
      },
    };
  },

  async log(directory) {
    const ffdc = await instanceIn(directory);
    return { record: (error, source, probe, context) => ffdc.log(error, null, source, probe, context) };
  },

  async guard(directory) {
    const ffdc = await instanceIn(directory);
    return {
      record(error, source, probe, context) {
        const guard = ffdc.guard(error, null, source, probe);
        if (guard.isLoggable()) guard.log(context);
      },
    };
  },

  async pino(directory) {
    const { default: pino } = await import('pino');
    const logger = pino(pino.destination({ fd: openSync(join(directory, 'log'), 'a'), sync: true }));
    return { record: (err, source, probe, context) => logger.error({ err, source, probe, context }, 'failed') };
  },

  async winston(directory) {
    const { createLogger, transports } = await import('winston');
    const file = new transports.File({ filename: join(directory, 'log') });
    const logger = createLogger({ transports: [file] });
    let pending = 0;
    file.on('logged', () => pending--);
    return {
      record({ message, stack }, source, probe, context) {
        pending++;
        logger.error('failed', { error: { message, stack }, source, probe, context });
      },
      async finish() {
        while (pending > 0) await new Promise(setImmediate);
      },
    };
  },

  sentry() {
    const Sentry = requirePeer('@sentry/node');
    const sent = { bytes: 0 };
    const send = async ({ body }) => {
      sent.bytes += body.length;
      return { statusCode: 200 };
    };
    // The transport keeps nothing and opens no connection. Without Dedupe, every failure is recorded.
    Sentry.init({
      dsn: 'http://key@127.0.0.1:1/1',
      transport: (options) => Sentry.createTransport({ ...options, bufferSize: 1e6 }, send),
      integrations: (defaults) => defaults.filter(({ name }) => name !== 'Dedupe'),
    });
    return {
      record(error, source, probe, context) {
        // Sentry tags an error that it has seen, and would skip it.
        error.__sentry_captured__ = false;
        Sentry.captureException(error, { tags: { source, probe }, extra: context });
      },
      finish: () => Sentry.flush(60_000),
      sent,
    };
  },
};

export async function instanceIn(directory) {
  return (await import('ffdc')).createFfdc({ log: `${directory}/` });
}
