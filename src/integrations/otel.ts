import { expecting, wholeNumber } from '../capture/config/validation.js';
import type { StoredIncident } from '../capture/extensions/registry.js';
import { printStackTrace } from '../print/incident.js';
import { plainText, shorten } from '../record/text.js';
import { isErrorNode } from '../record/value.js';
import { type AdapterOptions, adapt } from './adapter.js';

type Attributes = Record<string, string | number | boolean | undefined>;
type Observe = (result: { observe(value: number, attributes: Attributes): void }) => void;

interface Logger {
  emit(record: {
    timestamp: Date;
    eventName: string;
    severityNumber: number;
    severityText: string;
    body: string;
    attributes: Attributes;
  }): void;
}

interface Meter {
  createObservableCounter(
    name: string,
    options: { description: string; unit: string },
  ): { addCallback(observe: Observe): void; removeCallback(observe: Observe): void };
}

export interface OtelOptions extends AdapterOptions {
  /** From `logs.getLogger('ffdc')`. Each incident becomes a log record. */
  logger?: Logger;
  /** From `metrics.getMeter('ffdc')`. The counts become the counter `ffdc.occurrences`. */
  meter?: Meter;
  /** Keys past this many share one series, as do those past the SDK's own limit. Default: 100. */
  maxSeries?: number;
}

const SEVERITY_ERROR = 17;

/** Back ends refuse large records. The local store has the whole incident. */
const MAX_ATTRIBUTE = 64 * 1024;

/** OpenTelemetry's default limit on the series of one instrument, the overflow series included. */
const SDK_SERIES = 2000;

const hasMethod = (name: string, from: string): ReturnType<typeof expecting> =>
  expecting(`what ${from} returns`, (value) => typeof (value as Record<string, unknown> | null)?.[name] === 'function');

/**
 * Sends incidents and counts through the application's OpenTelemetry SDK. Returns a function that stops it.
 * @example const stop = forwardToOtel({ logger: logs.getLogger('ffdc'), meter: metrics.getMeter('ffdc') });
 */
export function forwardToOtel(options: OtelOptions): () => void {
  const { instance } = adapt(options, {
    logger: hasMethod('emit', "logs.getLogger('ffdc')"),
    meter: hasMethod('createObservableCounter', "metrics.getMeter('ffdc')"),
    maxSeries: wholeNumber(1, 20_000),
  });
  const { logger, meter, maxSeries = 100 } = options;
  if (!logger && !meter)
    throw new TypeError(
      "ffdc: forwardToOtel needs a logger, a meter or both, as in { logger: logs.getLogger('ffdc') }.",
    );

  // Forwarders run inside the logging call, so the SDK finds the active span by itself.
  const stopForwarding =
    logger && instance.registerForwarder({ name: 'otel', forward: (incident) => logger.emit(logRecordOf(incident)) });

  // Read only when the SDK collects, so a repeat costs nothing more. Keys keep their order, and so their series.
  const observe: Observe = (result) => {
    const entries = instance.summary();
    const ownSeries = Math.min(maxSeries, seriesHeldBy(counter) - 1);
    for (const { id, key, exception, count } of entries.slice(0, ownSeries)) {
      result.observe(count, { 'ffdc.id': id, 'ffdc.key': key, 'error.type': exception });
    }
    const rest = entries.slice(ownSeries).reduce((sum, { count }) => sum + count, 0);
    if (rest > 0) result.observe(rest, { 'otel.metric.overflow': true });
  };
  const counter = meter?.createObservableCounter('ffdc.occurrences', {
    description: 'Failures, repeats included',
    unit: '{occurrence}',
  });
  counter?.addCallback(observe);
  return () => {
    stopForwarding?.();
    counter?.removeCallback(observe);
  };
}

/**
 * Past its limit the SDK pools series by itself, but keeps the last of their counts and not the sum. The limit can be
 * raised, and only the SDK's private fields tell whether it was.
 */
function seriesHeldBy(counter: unknown): number {
  const storages = (counter as { _metricStorages?: { _aggregationCardinalityLimit?: number }[] })._metricStorages;
  if (!Array.isArray(storages)) return SDK_SERIES;
  return Math.min(...storages.map((storage) => storage._aggregationCardinalityLimit ?? SDK_SERIES));
}

function logRecordOf({ location, ...incident }: StoredIncident): Parameters<Logger['emit']>[0] {
  const { error, callStack, exception, message } = incident;
  const frame = [...(isErrorNode(error) ? error.frames : []), ...(callStack ?? [])].find(({ app }) => app);
  const json = JSON.stringify(incident);
  const attributes: Attributes = {
    'exception.type': isErrorNode(error) ? error.name : exception,
    'exception.message': isErrorNode(error) ? shorten(plainText(error.message), MAX_ATTRIBUTE) || message : message,
    'exception.stacktrace': shorten(printStackTrace(error, callStack), MAX_ATTRIBUTE),
    'code.function.name': frame?.function,
    'code.file.path': frame?.file,
    'code.line.number': frame?.line,
    'ffdc.id': incident.id,
    'ffdc.key': incident.key,
    'ffdc.location': location,
    'ffdc.incident': json.length <= MAX_ATTRIBUTE ? json : undefined,
  };
  return {
    timestamp: new Date(incident.time),
    eventName: 'exception',
    severityNumber: SEVERITY_ERROR,
    severityText: 'ERROR',
    body: message ? `${exception}: ${message}` : exception,
    attributes: Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined)),
  };
}
