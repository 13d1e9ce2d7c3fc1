import { expect } from 'vitest';

const adapted = (counts) => (way) => (way.adapter ? counts : undefined);

export const programs = [
  {
    name: 'pino, with a mixin that reads the application’s async context',
    packages: ['pino'],
    code: `import { AsyncLocalStorage } from 'node:async_hooks';
      import pino from 'pino';
      import { captureHooks } from 'ffdc/pino'; // adapter
      const own = new AsyncLocalStorage();
      const options = { base: null, timestamp: false, mixin: () => ({ own: own.getStore() }) };
      options.hooks = captureHooks(); // adapter
      const logger = pino(options, process.stdout);
      own.run('mine', () => logger.child({ id: 7 }).error(new RangeError('declined'), 'payment failed'));`,
    bare: { status: 0, out: expect.stringContaining('"own":"mine"') },
    counts: adapted({ 'main.js:8:RangeError': 1 }),
  },
  {
    name: 'winston, with a format that reads the application’s async context',
    packages: ['winston'],
    code: `import { AsyncLocalStorage } from 'node:async_hooks';
      import winston from 'winston';
      import { captureLogger } from 'ffdc/winston'; // adapter
      const own = new AsyncLocalStorage();
      const format = winston.format.printf(({ message }) => message + ' ' + own.getStore());
      const logger = winston.createLogger({ format, transports: [new winston.transports.Console()] });
      captureLogger(logger); // adapter
      own.run('mine', () => logger.error('payment failed', { error: new RangeError('declined') }));`,
    bare: { status: 0, out: 'payment failed mine\n' },
    counts: adapted({ 'main.js:8:RangeError': 1 }),
  },
  {
    name: 'an uncaught error, with the forwarders for OpenTelemetry and known problems',
    packages: ['@opentelemetry/sdk-logs', '@opentelemetry/sdk-metrics'],
    code: `import { LoggerProvider } from '@opentelemetry/sdk-logs';
      import { MeterProvider } from '@opentelemetry/sdk-metrics';
      import { ffdc } from 'ffdc';
      import { knownProblemForwarder } from 'ffdc/known'; // adapter
      import { forwardToOtel } from 'ffdc/otel'; // adapter
      const [logger, meter] = [new LoggerProvider().getLogger('ffdc'), new MeterProvider().getMeter('ffdc')];
      forwardToOtel({ logger, meter }); // adapter
      ffdc.registerForwarder(knownProblemForwarder({ onMatch() {} })); // adapter
      null.x;`,
    bare: { status: 1 },
    counts: (way) => (way.preload ? { 'main.js:9:TypeError': 1 } : undefined),
  },
];
