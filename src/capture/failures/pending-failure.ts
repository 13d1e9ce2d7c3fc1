import type { ValueCopier } from '../../render/copy/copier.js';
import { copyHidden, HIDDEN, hiddenIn } from '../hidden.js';
import type { Counted, KeptAtCall, Occurrence } from '../occurrence.js';
import type { Recorder } from '../recorder.js';
import { isOver, sentStatus } from '../requests/active-request.js';
import type { Flow } from '../requests/flow.js';
import { activeTraceId } from '../requests/trace-id.js';
import { detachedVariant, type Variant, variantOf } from '../variants/variant.js';
import { isClientDisconnect } from './disconnects.js';
import type { ErrorReport, FrameworkReport } from './error-report.js';
import { type ErrorOrigin, type KeyParts, keyOf, originOf, routeOf } from './failure-key.js';
import { type Stage, stageAfter } from './failure-state.js';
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

/** An occurrence that waits for its request's answer, or for other reports of the same error. */
export class PendingFailure implements Occurrence {
  stage: Stage;
  /** The frames of the logging call, if there was one. */
  readonly call: string;
  readonly kept: KeptAtCall;
  counted: Counted | undefined;
  handled: Handling | undefined;
  /** The error that the incident is to be of. */
  subject: SeenError;
  /** How many occurrences it stands for: more than one if its request has had many that are alike. */
  count = 1;
  /** An estimate of the memory that its copies take. */
  bytes = 0;
  readonly #recorder: Recorder;
  readonly #isInRequest: boolean;
  readonly #reports: KeptReport[] = [];
  #fixedVariant: Variant | undefined;
  /** What `release` has read from the subject, for when only its copy is left. */
  #released: { origin: ErrorOrigin; variant: Variant | undefined; isDisconnect: boolean } | undefined;

  /** The first report is then given to `add`, as is each later one. */
  constructor(first: ErrorReport, seen: SeenError, flow: Flow, call: string, recorder: Recorder) {
    [this.stage, this.subject, this.call, this.#recorder] = [stageAfter(undefined, first.by), seen, call, recorder];
    this.#isInRequest = flow.served !== undefined && !isOver(flow.served);
    this.kept = {
      time: Date.now(),
      flow: { ...flow, trail: [...flow.trail], calls: flow.calls?.slice() },
      traceId: activeTraceId(),
      secrets: first.by !== 'framework' && first.secrets ? [first.secrets] : [],
      note: first.by === 'framework' ? undefined : first.note,
    };
  }

  get error(): unknown {
    return this.subject.value;
  }

  get isClientDisconnect(): boolean {
    const { served } = this.kept.flow;
    return this.#released?.isDisconnect === true || (served !== undefined && isClientDisconnect(served, this.error));
  }

  get key(): KeyParts {
    const [route, { served }, isInferred] = [this.handled?.route, this.kept.flow, this.stage === 'inferred'];
    return keyOf(this.#origin, { route, served, isInferred, isInRequest: this.#isInRequest });
  }

  get variant(): Variant {
    const known = this.#fixedVariant ?? (this.subject.isHeld ? undefined : this.#released?.variant);
    return known ?? variantOf(this.error, this.#recorder.configuration.facts.sites, () => this.call);
  }

  /** Keeps the variant as it is now, since a framework may yet give the error a status, which would make it another. */
  fixVariant(): void {
    this.#fixedVariant = this.variant;
  }

  /** The request comes first, then each line's message and fields, then any other error that the failure was seen as. */
  get context(): unknown[] {
    const request = this.handled?.request ?? this.kept.flow.served?.shown;
    const shown = [this.subject.id, ...this.subject.linkedIds];
    const others = this.#reports.filter(({ seen, isCopy }) => !shown.includes(seen.id) && !isCopy);
    const fields = this.#reports.flatMap(({ context }) => (Array.isArray(context) ? context : context()));
    return [...new Set([...(request ? [request] : []), ...fields, ...others.map(({ seen }) => seen.value)])];
  }

  get #origin(): ErrorOrigin {
    const known = this.subject.isHeld ? undefined : this.#released?.origin;
    return known ?? originOf(this.error, this.call, this.#recorder);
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
    this.stage = stageAfter(this.stage, report.by);
    // A wrapper says more than its cause, and an error more than its stack's text. What a framework caught stays.
    const mayReplace = first !== undefined && !handled && !isCopy && seen !== this.subject;
    if (mayReplace && (first.isCopy || seen.linkedIds.includes(this.subject.id))) {
      this.subject = seen;
      this.#fixedVariant = undefined;
    }
    return true;
  }

  /** Replaces the application's errors and logged values by copies. `searcher` finds the secrets that brief ones lack. */
  release(newCopier: () => ValueCopier, searcher: ValueCopier | undefined, hasVariants: boolean): void {
    if (this.subject.isHeld) {
      const variant = hasVariants ? detachedVariant(this.variant) : undefined;
      this.#released = { origin: this.#origin, variant, isDisconnect: this.isClientDisconnect };
      this.#fixedVariant &&= variant;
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
      if (secrets) this.kept.secrets.push(secrets);
    this.bytes += ofErrors.bytes + ofValues.bytes;
  }

  /** Gets ready to be counted: takes back the errors that the application has kept alive, which may have changed. */
  finish(): void {
    for (const { seen } of this.#reports) seen.holdIfAlive();
  }

  #handle({ flow, request, decide, isOneOfMany = false }: FrameworkReport, seen: SeenError): void {
    const { served } = flow;
    const isLate = served !== undefined && sentStatus(served) !== undefined;
    this.handled = { seen, request, decide, isOneOfMany, route: served && routeOf(served), isLate };
    if (this.kept.flow.served !== served) this.kept.flow = flow;
  }
}

function copyElement(element: unknown, copier: ValueCopier): unknown {
  const hidden = hiddenIn(element);
  return hidden ? { [HIDDEN]: copyHidden(hidden, copier) } : copier.copy(element);
}
