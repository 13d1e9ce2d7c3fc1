import { monotonicNow } from '../../providers/clock.js';
import type { Site } from '../../record/stacks/site.js';
import type { CallContext } from '../call-origin.js';
import { type ActiveRequest, sentStatus } from '../requests/active-request.js';
import type { Flow } from '../requests/flow.js';
import { activeTraceId } from '../requests/trace-id.js';
import type { CallSites } from '../stacks/call-site.js';
import type { ErrorReport, FrameworkReport } from './error-report.js';
import { errorsIn } from './errors-in.js';

/** The reports that are of one failure. */
export interface Failure {
  /** One that is `clientError` is the client's fault. One that has `recovered` may yet count, if it is seen again. */
  state: 'held' | 'counted' | 'clientError' | 'recovered';
  /** Every error that it was seen as. */
  readonly errors: unknown[];
  /** It was first seen as a stack's text. */
  readonly isCopy: boolean;
  /** When it was first seen, by the monotonic clock. */
  readonly since: number;
  /** The frames of the logging call that saw it first, or nothing. */
  readonly firstCall: string;
  /** The request whose answer decides. */
  served: ActiveRequest | undefined;
  /** Let go of once it is judged. */
  file: PendingFailure | undefined;
}

/** What is kept of a failure until it is judged. */
export interface PendingFailure {
  /** The error that the incident is to be of. */
  error: unknown;
  call: CallContext;
  readonly reports: ErrorReport[];
  handled: FrameworkReport | undefined;
  /** The route's part of the key, as it was when the framework saw the error. */
  route: string | undefined;
  /** The answer had begun before the framework saw the error, so it says nothing about it. */
  isLate: boolean;
}

const MAX_REPORTS = 8;
const BUNDLE = /\bserver\/(?:app|pages|chunks)\/.*\.js:|\.next\//;

/** `callText` is the logging call's, if there was one. */
export function openFailure(report: ErrorReport, { values, trail, served }: Flow, callText: string): Failure {
  const { error } = report;
  const call = { time: Date.now(), flow: { values, trail: [...trail], served }, traceId: activeTraceId(), callText };
  const file: PendingFailure = { error, call, reports: [], handled: undefined, route: undefined, isLate: false };
  const since = monotonicNow();
  return {
    state: 'held',
    errors: [error],
    isCopy: isCopy(report),
    since,
    firstCall: callText,
    served: undefined,
    file,
  };
}

/** Stands for an error that a logging call has counted. */
export function countedFailure(error: unknown): Failure {
  const since = monotonicNow();
  return { state: 'counted', errors: [error], isCopy: false, since, firstCall: '', served: undefined, file: undefined };
}

/** Returns whether the report tells anything new. */
export function addReport(file: PendingFailure, report: ErrorReport): boolean {
  const { reports, call } = file;
  const [first] = reports;
  if (report.by === 'framework') {
    // An adapter's options hold, even where a watcher was the first to see the error.
    if (file.handled && report.decide) file.handled = { ...file.handled, decide: report.decide };
    if (file.handled) {
      if (reports.length < MAX_REPORTS && !reports.some(({ error }) => error === report.error)) reports.push(report);
      return false;
    }
    const { served } = report.flow;
    file.handled = report;
    file.route = served && routeOf(served);
    file.isLate = served !== undefined && sentStatus(served) !== undefined;
    if (call.flow.served !== served) call.flow = report.flow;
  } else if (reports.length >= MAX_REPORTS || (first && report.by === 'mention' && report.isCopy)) return false;
  reports.push(report);
  // A wrapper says more than its cause, and an error more than its stack's text. What a framework caught stays.
  const { error } = report;
  const isOpen = first !== undefined && (!file.handled || file.handled === report);
  const isBetter = (): boolean => isCopy(first as ErrorReport) || errorsIn(error).includes(file.error as object);
  if (isOpen && error !== file.error && !isCopy(report) && isBetter()) {
    file.error = error;
    call.variant = undefined;
  }
  return true;
}

export function isLogged({ reports }: PendingFailure): boolean {
  return reports.some(({ by }) => by === 'log');
}

/** It has been counted, or a 5xx would have it counted. */
export function explainsServerError({ state, file }: Failure): boolean {
  return file ? file.handled !== undefined || isLogged(file) : state === 'counted';
}

/** A request's failure is keyed by method, route and place; one that was only logged, as by `capture`. */
export function keyOf(
  { route, call }: PendingFailure,
  error: unknown,
  sites: CallSites,
): [sourceId: string, probeId: string] {
  const site = sites.ofError(error);
  const { served } = call.flow;
  if (served?.route?.().isBundled) return [routeOf(served), site && !BUNDLE.test(site.place) ? site.place : 'handler'];
  if (route !== undefined) return [route, site?.place ?? 'handler'];
  const { sourceId, probeId } = site ?? siteOfWrapper(error, call.callText, sites);
  return [sourceId, probeId];
}

/** A framework that wraps and prints each error would give them all one key, that of its own line. */
function siteOfWrapper(error: unknown, callText: string, sites: CallSites): Site {
  const causes = sites.placesIn(callText).length > 0 ? [] : errorsIn(error);
  return causes.map((cause) => sites.ofError(cause)).find(Boolean) ?? sites.ofCallText(callText);
}

/** The request comes first, then each line's message and fields, then any other error that the failure was seen as. */
export function contextOf({ handled, reports, call, error }: PendingFailure): unknown[] {
  const request = handled?.request ?? call.flow.served?.request;
  const shown: unknown[] = [error, ...errorsIn(error)];
  const others = reports.filter((one) => !shown.includes(one.error) && !isCopy(one)).map((one) => one.error);
  const fields = reports.flatMap((one) => one.context?.() ?? []);
  return [...new Set([...(request ? [request] : []), ...fields, ...others])];
}

function isCopy(report: ErrorReport): boolean {
  return report.by !== 'framework' && report.isCopy === true;
}

function routeOf({ request, route }: ActiveRequest): string {
  return `${request.method} ${route?.().pattern ?? '(no route)'}`;
}
