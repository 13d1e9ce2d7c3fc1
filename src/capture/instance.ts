import type { ClosableFfdc, Ffdc, Guard } from './api.js';
import type { Options } from './config/options.js';
import { CountOnce } from './count-once.js';
import { ExtensionLoader } from './declared-extensions/load.js';
import { INTERNALS, type Internals } from './internals.js';
import { type Due, Recorder } from './recorder.js';

const SHARED = Symbol.for('ffdc.instance');

/** The process-wide instance. Every copy of the package in this thread finds the same one. */
export function sharedFfdc(): Ffdc {
  if (!(SHARED in globalThis)) Object.defineProperty(globalThis, SHARED, { value: instanceOf(new Recorder()) });
  return (globalThis as unknown as { [SHARED]: Ffdc })[SHARED];
}

/** Makes an instance with a table, options and extensions of its own. */
export function createFfdc(options: Options = {}): ClosableFfdc {
  const recorder = new Recorder();
  recorder.configure(options);
  const close = (): void => {
    recorder.publisher.close();
    recorder.flows.close();
  };
  return Object.assign(instanceOf(recorder), { close });
}

const NOT_LOGGABLE: Guard = Object.freeze({ isLoggable: () => false, log: () => {} });

/** The methods are closures, so they work when taken off the object, as in `promise.catch(ffdc.capture)`. */
function instanceOf(recorder: Recorder): Ffdc {
  const { configuration, counter, flows, publisher, warnings } = recorder;
  const countOnce = new CountOnce();
  const loader = new ExtensionLoader(warnings);

  function log(error: unknown, reporter: unknown, sourceId: unknown, probeId: unknown, ...context: unknown[]): void {
    try {
      const due = recorder.occur(error, sourceId, probeId, log);
      if (due) recorder.record(due, reporter, context, log);
    } catch (failure) {
      recorder.failed(failure);
    }
  }

  function capture(error: unknown, ...context: unknown[]): void {
    try {
      const due = recorder.occur(error, undefined, undefined, capture);
      if (due) recorder.record(due, undefined, context, capture);
    } catch (failure) {
      recorder.failed(failure);
    }
  }

  function guard(error: unknown, reporter: unknown, sourceId: unknown, probeId: unknown): Guard {
    try {
      const due = recorder.occur(error, sourceId, probeId, guard);
      return due ? openGuard(recorder, due, reporter) : NOT_LOGGABLE;
    } catch (failure) {
      recorder.failed(failure);
      return NOT_LOGGABLE;
    }
  }

  const internals: Internals = {
    siteOf: (error) => configuration.facts.sites.ofError(error),
    siteOfCaller: (boundary) => configuration.facts.sites.ofCaller(boundary),
    onCount: (listener) => counter.countListeners.push(listener),
    isCountedElsewhere: (error, adapter) => countOnce.isEcho(error, adapter),
    separateRequests: () => flows.separateRequests(),
    end: () => publisher.exit(),
    contain: (what, work) => warnings.contain(what, work),
  };
  const removing = (remove: () => unknown) => (): void => void remove();
  const instance: Ffdc & { [INTERNALS]: Internals } = {
    log,
    capture,
    guard,
    withContext: (value, work) => flows.run(value, work),
    breadcrumb: (message, data) => flows.add(message, data),
    summary: () => counter.summary(),
    unblock: (keyOrId) => counter.unblock(keyOrId ?? ''),
    unblockAll: () => void counter.unblock(),
    flush: () => publisher.flush(),
    configure: (options) => recorder.configure(options),
    registerFormatter: (formatter) => removing(recorder.formatters.add(formatter)),
    registerCollector: (collector) => removing(recorder.collectors.add(collector)),
    registerForwarder: (forwarder) => removing(recorder.forwarders.add(forwarder)),
    registerProvider: (provider) => publisher.providers.register(provider),
    loadExtensions: () => loader.load(instance, configuration.facts.application.root),
    [INTERNALS]: internals,
  };
  return Object.defineProperty(instance, INTERNALS, { enumerable: false });
}

function openGuard(recorder: Recorder, due: Due, reporter: unknown): Guard {
  recorder.describe(due);
  let isUsed = false;
  function log(...context: unknown[]): void {
    if (isUsed) return;
    isUsed = true;
    try {
      recorder.record({ ...due, redactor: undefined }, reporter, context, log);
    } catch (failure) {
      recorder.failed(failure);
    }
  }
  return { isLoggable: () => !isUsed && due.row.isDue && recorder.counter.writer !== undefined, log };
}
