import type { ClosableFfdc, Ffdc, Guard } from './api.js';
import type { Options } from './config/options.js';
import { CountOnce } from './count-once.js';
import { processPlace } from './counting/process-folder.js';
import { ExtensionLoader } from './declared-extensions/load.js';
import { FailureTracker } from './failures/failure-tracker.js';
import { INTERNALS, type Internals, internalsOf } from './internals.js';
import { LoggingCalls } from './logging-calls.js';
import { type DueOccurrence, isWanted, Recorder } from './recorder.js';

const SHARED = Symbol.for('ffdc.instance');

/** The process-wide instance. Every copy of the package in this thread finds the same one. */
export function sharedFfdc(): Ffdc {
  if (!(SHARED in globalThis)) Object.defineProperty(globalThis, SHARED, { value: instanceOf(new Recorder()) });
  return (globalThis as unknown as { [SHARED]: Ffdc })[SHARED];
}

/**
 * Makes an instance with keys, counts, options and extensions of its own.
 * @example const billing = createFfdc({ log: './ffdc-billing/' });
 */
export function createFfdc(options: Options = {}): ClosableFfdc {
  const recorder = new Recorder();
  recorder.configure(options);
  const instance = instanceOf(recorder);
  const close = (): void => {
    internalsOf(instance)?.sightings.settleAll();
    recorder.publisher.close();
    recorder.flows.close();
  };
  return Object.assign(instance, { close });
}

const NOT_LOGGABLE: Guard = Object.freeze({ isLoggable: () => false, log: () => {} });

/** The methods are closures, so they work when taken off the object, as in `promise.catch(ffdc.capture)`. */
function instanceOf(recorder: Recorder): Ffdc {
  const { configuration, counter, flows, publisher, warnings } = recorder;
  const countOnce = new CountOnce();
  const calls = new LoggingCalls(recorder);
  const reports = new FailureTracker(recorder, calls);
  const loader = new ExtensionLoader(warnings);

  function log(error: unknown, reporter: unknown, sourceId: unknown, probeId: unknown, ...context: unknown[]): void {
    try {
      if (recorder.countRepeat(error, sourceId, probeId)) return;
    } catch {
      // The stack overflowed before the count. `calls.make` defers the call until there is stack again.
    }
    calls.make(log, error, reporter, sourceId, probeId, context);
  }

  function capture(error: unknown, ...context: unknown[]): void {
    calls.make(capture, error, undefined, undefined, undefined, context);
  }

  function guard(error: unknown, reporter: unknown, sourceId: unknown, probeId: unknown): Guard {
    try {
      if (recorder.countRepeat(error, sourceId, probeId)) return NOT_LOGGABLE;
    } catch {
      // As in `log`.
    }
    const due = calls.make(guard, error, reporter, sourceId, probeId);
    return due ? openGuard(due, reporter) : NOT_LOGGABLE;
  }

  function openGuard(due: DueOccurrence, reporter: unknown): Guard {
    let isUsed = false;
    function log(...context: unknown[]): void {
      if (isUsed) return;
      isUsed = true;
      calls.make(log, due.error, reporter, undefined, undefined, context, { ...due, redactor: undefined });
    }
    return { isLoggable: () => !isUsed && isWanted(due) && counter.writer !== undefined, log };
  }

  const internals: Internals = {
    siteOf: (error) => configuration.facts.sites.ofError(error),
    siteOfCaller: (boundary) => configuration.facts.sites.ofCaller(boundary),
    onCount: (listener) => counter.countListeners.push(listener),
    isCountedElsewhere: (error, adapter) =>
      reports.isWatching ? reports.isCounted(error) : countOnce.isSameFailure(error, adapter),
    separateRequests: () => flows.separateRequests(),
    flows,
    sightings: reports,
    end() {
      reports.settleAll();
      publisher.exit();
    },
    facts: () => configuration.facts,
    setDefaults: (options, base) => recorder.setDefaults(options, base),
    announce: (watchers) => publisher.announce(watchers),
    tick: () => publisher.tick(),
    processPlace: () => processPlace(publisher.providers, counter.writer, configuration.facts.settings),
    useLocals: (source) => recorder.useLocals(source),
    rehearse() {},
    isReadingStack: () => false,
    warn: (topic, text) => warnings.warn(topic, text),
    contain: (what, work) => warnings.contain(what, work),
  };
  const removing = (remove: () => unknown) => (): void => void remove();
  const instance: Ffdc & { [INTERNALS]: Internals } = {
    log,
    capture,
    guard,
    withContext: (value, work) => flows.run(value, work),
    breadcrumb: (message, data) => flows.add({ time: Date.now(), message, data }),
    summary() {
      calls.resume();
      reports.decideReady();
      return counter.summary();
    },
    unblock: (keyOrId) => counter.unblock(keyOrId ?? ''),
    unblockAll: () => void counter.unblock(),
    flush() {
      reports.decideReady();
      publisher.flush();
    },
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
