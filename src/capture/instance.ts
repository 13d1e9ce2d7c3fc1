import type { ClosableFfdc, Ffdc, Guard } from './api.js';
import type { Options } from './config/options.js';
import { CountOnce } from './count-once.js';
import { processPlace } from './counting/process-folder.js';
import { ExtensionLoader } from './declared-extensions/load.js';
import { FailureTracker } from './failures/failure-tracker.js';
import { INTERNALS, type Internals } from './internals.js';
import { LoggingCalls } from './logging-calls.js';
import type { Counted, Occurrence } from './occurrence.js';
import { Recorder } from './recorder.js';

const SHARED = Symbol.for('ffdc.instance');

/** The process-wide instance. Every copy of the package in this thread finds the same one. */
export function sharedFfdc(): Ffdc {
  if (!(SHARED in globalThis)) Object.defineProperty(globalThis, SHARED, { value: newInstance().instance });
  return (globalThis as unknown as { [SHARED]: Ffdc })[SHARED];
}

/**
 * Makes an instance with keys, counts, options and extensions of its own.
 * @example const billing = createFfdc({ log: './ffdc-billing/' });
 */
export function createFfdc(options: Options = {}): ClosableFfdc {
  const { instance, close } = newInstance();
  instance.configure(options);
  return Object.assign(instance, { close });
}

const NOT_LOGGABLE: Guard = Object.freeze({ isLoggable: () => false, log: () => {} });

/** The methods are closures, so they work when taken off the object, as in `promise.catch(ffdc.capture)`. */
function newInstance(): { instance: Ffdc; close(): void } {
  const recorder = new Recorder(() => calls.resume());
  const { configuration, counter, flows, publisher, warnings } = recorder;
  const countOnce = new CountOnce();
  const calls: LoggingCalls = new LoggingCalls(recorder, (error) => reports.noteCall(error));
  const reports: FailureTracker = new FailureTracker(recorder, calls);
  const loader = new ExtensionLoader(warnings);

  function log(error: unknown, reporter: unknown, sourceId: unknown, probeId: unknown, ...context: unknown[]): void {
    try {
      if (recorder.countRepeat(error, sourceId, probeId)) return;
    } catch {
      // The stack overflowed before the count. `calls.make` defers the call until there is stack again.
    }
    calls.make({ error, reporter, key: [sourceId, probeId], context, call: log });
  }

  function capture(error: unknown, ...context: unknown[]): void {
    calls.make({ error, context, call: capture });
  }

  function guard(error: unknown, reporter: unknown, sourceId: unknown, probeId: unknown): Guard {
    try {
      if (recorder.countRepeat(error, sourceId, probeId)) return NOT_LOGGABLE;
    } catch {
      // As in `log`.
    }
    const occurrence: Occurrence = { error, reporter, key: [sourceId, probeId], context: undefined, call: guard };
    return calls.make(occurrence) && occurrence.counted ? openGuard(occurrence, occurrence.counted) : NOT_LOGGABLE;
  }

  function openGuard(occurrence: Occurrence, counted: Counted): Guard {
    let isUsed = false;
    function log(...context: unknown[]): void {
      if (isUsed) return;
      isUsed = true;
      calls.make({ ...occurrence, context, call: log, counted: { ...counted, redactor: undefined } });
    }
    return { isLoggable: () => !isUsed && recorder.wants(occurrence) && counter.writer !== undefined, log };
  }

  function close(): void {
    reports.settleAll();
    publisher.close();
    flows.close();
  }

  const internals: Internals = {
    siteOf: recorder.siteOf,
    siteOfCaller: (boundary) => configuration.facts.sites.ofCaller(boundary),
    onCount: (listener) => counter.onCountInMemory(listener),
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
    useLocals(source) {
      recorder.locals = source;
    },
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
  return { instance: Object.defineProperty(instance, INTERNALS, { enumerable: false }), close };
}
