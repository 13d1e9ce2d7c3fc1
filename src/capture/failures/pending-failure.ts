import type { ValueCopier } from '../../render/copy/copier.js';
import type { CallContext } from '../call-origin.js';
import { copyHidden, HIDDEN, hiddenIn } from '../hidden.js';
import { isClientDisconnect, sentStatus } from '../requests/active-request.js';
import type { Flow } from '../requests/flow.js';
import { activeTraceId } from '../requests/trace-id.js';
import type { CallSites } from '../stacks/call-site.js';
import { detachedVariant, type Variant, variantOf } from '../variants/variant.js';
import type { ErrorReport, FrameworkReport } from './error-report.js';
import { type ErrorOrigin, type KeyParts, keyOf, originOf, routeOf } from './failure-key.js';
import type { SeenError } from './seen-error.js';

/** What was known when a framework caught the error. */
interface Handling extends Pick<FrameworkReport, 'request' | 'decide'> {
  seen: SeenError;
  isOneOfMany: boolean;
  /** The route's part of the key. */
  route: string | undefined;
  /** The answer had begun, so it says nothing about the error. */
  isLate: boolean;
}

interface KeptReport {
  seen: SeenError;
  isCopy: boolean;
  /** Gives the application's own values, until they are replaced by copies. */
  context: (() => unknown[]) | unknown[];
}

const MAX_REPORTS = 8;

/** A failure that waits for its request's answer, or for other reports of the same error. */
export class PendingFailure {
  readonly call: CallContext;
  handled: Handling | undefined;
  /** A logger has had it at the error level. */
  isLogged = false;
  /** How many occurrences it stands for: more than one if its request has had many that are alike. */
  count = 1;
  /** An estimate of the memory that its copies take. */
  bytes = 0;
  readonly #sites: CallSites;
  readonly #reports: KeptReport[] = [];
  /** The error that the incident is to be of. */
  #subject: SeenError;
  /** What `release` has read from that error, for when only its copy is left. */
  #released: { origin: ErrorOrigin; variant: Variant | undefined; isDisconnect: boolean } | undefined;

  /** `callText` is the frames of the logging call, if there was one. */
  constructor(seen: SeenError, flow: Flow, callText: string, sites: CallSites) {
    this.call = { time: Date.now(), flow: { ...flow, trail: [...flow.trail] }, traceId: activeTraceId(), callText };
    this.#subject = seen;
    this.#sites = sites;
  }

  get error(): unknown {
    return this.#subject.value;
  }

  /** Only lines below the error level have had it. */
  get isOnlyMentioned(): boolean {
    return !this.handled && !this.isLogged;
  }

  /** Whether it counts if there is no answer to go by. Some applications pass their results to `next` as if they were errors. */
  get countsWithoutStatus(): boolean {
    if (!this.handled) return this.isLogged;
    return (this.handled.seen.status ?? 500) >= 500 && (this.#subject.isError || typeof this.#subject.id === 'string');
  }

  get isClientDisconnect(): boolean {
    const { served } = this.call.flow;
    return this.#released?.isDisconnect === true || (served !== undefined && isClientDisconnect(served, this.error));
  }

  get key(): KeyParts {
    return keyOf(this.#origin, this.handled?.route, this.call.flow.served);
  }

  get variant(): Variant {
    const known = this.call.variant ?? (this.#subject.isHeld ? undefined : this.#released?.variant);
    return known ?? variantOf(this.error, this.#sites, () => this.call.callText);
  }

  /** The request comes first, then each line's message and fields, then any other error that the failure was seen as. */
  get context(): unknown[] {
    const request = this.handled?.request ?? this.call.flow.served?.shown;
    const shown = [this.#subject.id, ...this.#subject.linkedIds];
    const others = this.#reports.filter(({ seen, isCopy }) => !shown.includes(seen.id) && !isCopy);
    const fields = this.#reports.flatMap(({ context }) => (Array.isArray(context) ? context : context()));
    return [...new Set([...(request ? [request] : []), ...fields, ...others.map(({ seen }) => seen.value)])];
  }

  get #origin(): ErrorOrigin {
    const known = this.#subject.isHeld ? undefined : this.#released?.origin;
    return known ?? originOf(this.error, this.call.callText, this.#sites);
  }

  /** Returns whether the report tells anything new. */
  add(report: ErrorReport, seen: SeenError): boolean {
    const reports = this.#reports;
    const [first] = reports;
    const isCopy = report.by !== 'framework' && report.isCopy === true;
    const kept = { seen, isCopy, context: report.context ?? [] };
    const { handled } = this;
    if (report.by === 'framework' && handled) {
      // An adapter's options hold, even where a watcher was the first to see the error.
      handled.decide = report.decide ?? handled.decide;
      if (reports.length < MAX_REPORTS && !reports.some((other) => other.seen === seen)) reports.push(kept);
      return false;
    }
    if (report.by === 'framework') this.#handle(report, seen);
    else if (reports.length >= MAX_REPORTS || (first && report.by === 'mention' && isCopy)) return false;
    reports.push(kept);
    this.isLogged ||= report.by === 'log';
    // A wrapper says more than its cause, and an error more than its stack's text. What a framework caught stays.
    const mayReplace = first !== undefined && !handled && !isCopy && seen !== this.#subject;
    if (mayReplace && (first.isCopy || seen.linkedIds.includes(this.#subject.id))) {
      this.#subject = seen;
      this.call.variant = undefined;
    }
    return true;
  }

  /** Replaces the application's errors and logged values by copies. `searcher` finds the secrets that brief ones lack. */
  release(newCopier: () => ValueCopier, searcher: ValueCopier | undefined, hasVariants: boolean): void {
    if (this.#subject.isHeld) {
      const variant = hasVariants ? detachedVariant(this.variant) : undefined;
      this.#released = { origin: this.#origin, variant, isDisconnect: this.isClientDisconnect };
      this.call.variant &&= variant;
    }
    const [ofErrors, ofValues] = [newCopier(), newCopier()];
    for (const report of this.#reports) {
      const values = Array.isArray(report.context) ? undefined : report.context();
      if (report.seen.isHeld) searcher?.copy(report.seen.value);
      for (const value of values ?? []) searcher?.copy(value);
      if (values) report.context = values.map((value) => copyElement(value, ofValues));
      report.seen.release((error) => ofErrors.copy(error));
    }
    for (const { secrets } of searcher ? [searcher] : [ofErrors, ofValues])
      if (secrets) this.call.secrets = [...(this.call.secrets ?? []), secrets];
    this.bytes += ofErrors.bytes + ofValues.bytes;
  }

  /** Gets ready to be counted: takes back the errors that the application has kept alive, which may have changed. */
  finish(): void {
    for (const { seen } of this.#reports) seen.holdIfAlive();
    if (this.#subject.isHeld) return;
    this.call.variant ??= this.#released?.variant;
    this.call.exception = this.#origin.exception;
  }

  #handle({ flow, request, decide, isOneOfMany = false }: FrameworkReport, seen: SeenError): void {
    const { served } = flow;
    const isLate = served !== undefined && sentStatus(served) !== undefined;
    this.handled = { seen, request, decide, isOneOfMany, route: served && routeOf(served), isLate };
    if (this.call.flow.served !== served) this.call.flow = flow;
  }
}

function copyElement(element: unknown, copier: ValueCopier): unknown {
  const hidden = hiddenIn(element);
  return hidden ? { [HIDDEN]: copyHidden(hidden, copier) } : copier.copy(element);
}
