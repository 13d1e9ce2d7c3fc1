import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { context } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import * as conventions from '@opentelemetry/semantic-conventions';
import { forwardToOtel } from 'ffdc/otel';
import { expect, onTestFinished, test } from 'vitest';
import { storing } from '../support/library.js';
import { cli, counts } from '../support/processes.js';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

const attributesOf = ({ attributes }) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

async function fleet(options, views = []) {
  const received = {};
  const receiver = createServer(async (request, response) => {
    received[request.url] = await json(request);
    response.end('{}');
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => receiver.close().closeAllConnections());
  const to = (path) => ({ url: `http://127.0.0.1:${receiver.address().port}${path}`, timeoutMillis: 3000 });
  const logs = new LoggerProvider({
    processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter(to('/logs')) })],
  });
  const metrics = new MeterProvider({
    views,
    readers: [new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter(to('/metrics')) })],
  });
  const { ffdc, store } = storing();
  const stop = forwardToOtel({ ffdc, logger: logs.getLogger('ffdc'), meter: metrics.getMeter('ffdc'), ...options });
  return {
    ffdc,
    store,
    stop,
    receiver,
    received,
    shutDown: () => Promise.allSettled([logs.shutdown(), metrics.shutdown()]),
  };
}

test('an incident is one log record, by the exception conventions and with the active trace', async () => {
  const { ffdc, stop, received, shutDown } = await fleet();
  const span = new TracerProvider().getTracer('test').startActiveSpan('request', (active) => {
    const error = new RangeError('db://u:hunter22@h is full', { cause: new Error('root') });
    for (let i = 0; i < 3; i++) ffdc.log(error, null, 'S', 'p', { order: 5 });
    return active.spanContext();
  });
  stop();
  ffdc.log(new Error('x'), null, 'S', 'after');
  await shutDown();
  const { logRecords } = received['/logs'].resourceLogs[0].scopeLogs[0];
  expect(logRecords).toMatchObject([
    { eventName: conventions.EVENT_EXCEPTION, severityNumber: 17, traceId: span.traceId, spanId: span.spanId },
  ]);
  const attributes = attributesOf(logRecords[0]);
  expect(attributes).toMatchObject({
    [conventions.ATTR_EXCEPTION_TYPE]: 'RangeError',
    [conventions.ATTR_EXCEPTION_MESSAGE]: 'db://u:[redacted]@h is full',
    [conventions.ATTR_EXCEPTION_STACKTRACE]: expect.stringMatching(
      /^RangeError: .*\n {4}at [\s\S]*Caused by: Error: root/,
    ),
    [conventions.ATTR_CODE_FILE_PATH]: 'test/integrations/otel.test.js',
    'ffdc.key': 'S:p:RangeError',
  });
  expect(
    Object.keys(attributes).filter((name) => !name.startsWith('ffdc.') && !Object.values(conventions).includes(name)),
  ).toEqual([]);
  expect(JSON.stringify(received)).not.toContain('hunter22');
  expect((await cli(['show', 'S:p', '-s', '-'], { input: attributes['ffdc.incident'] })).out).toContain('order: 5');
});

test('the counts are one monotonic sum, with a bounded number of series', async () => {
  const { ffdc, received, shutDown } = await fleet({ maxSeries: 2 });
  for (let probe = 1; probe <= 5; probe++)
    for (let i = 0; i < probe; i++) ffdc.log(new TypeError('x'), null, 'S', probe);
  await shutDown();
  const [{ name, sum }] = received['/metrics'].resourceMetrics[0].scopeMetrics[0].metrics;
  expect([name, sum.isMonotonic]).toEqual(['ffdc.occurrences', true]);
  expect(sum.dataPoints.map((point) => [attributesOf(point), point.asDouble])).toMatchObject([
    [{ 'ffdc.key': 'S:1:TypeError', [conventions.ATTR_ERROR_TYPE]: 'TypeError' }, 1],
    [{ 'ffdc.key': 'S:2:TypeError' }, 2],
    [{ 'otel.metric.overflow': true }, 12],
  ]);
});

test.each([
  ['its default', [], 2000],
  ['a raised one', [{ instrumentName: 'ffdc.*', aggregationCardinalityLimit: 2020 }], 2020],
])("the sum is whole when maxSeries is above the SDK's limit: %s", async (_, views, series) => {
  const { ffdc, received, shutDown } = await fleet({ maxSeries: 5000, logger: undefined }, views);
  for (let probe = 0; probe < 2050; probe++) ffdc.guard('x', null, 'S', probe);
  await shutDown();
  const { dataPoints } = received['/metrics'].resourceMetrics[0].scopeMetrics[0].metrics[0].sum;
  expect([dataPoints.length, dataPoints.reduce((sum, { asDouble }) => sum + asDouble, 0)]).toEqual([series, 2050]);
});

test('with the back end down, the local store is complete', async () => {
  const { ffdc, store, receiver, received, shutDown } = await fleet();
  await once(receiver.close(), 'close');
  for (const probe of 'aab') ffdc.log(new Error('x'), null, 'S', probe);
  await shutDown();
  ffdc.flush();
  expect([await counts(store), received]).toEqual([{ a: 2, b: 1 }, {}]);
});

test('it asks for a logger or a meter', () => {
  expect(() => forwardToOtel({})).toThrow('needs a logger, a meter or both');
  expect(() => forwardToOtel({ logger: new LoggerProvider() })).toThrow("logs.getLogger('ffdc')");
});
