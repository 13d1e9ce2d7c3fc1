import { monotonicNow } from '../../providers/clock.js';
import type { Site } from '../../record/stacks/site.js';
import type { Scene } from '../origin.js';
import type { Flow } from '../requests/flow.js';
import { answerOf, type Served } from '../requests/served.js';
import { activeTraceId } from '../requests/trace-id.js';
import type { CallSites } from '../stacks/call-site.js';
import { errorsIn } from './errors-in.js';
import type { Handled, Sighting } from './sighting.js';

/** The sightings that are of one failure. */
export interface Failure {
  /** One that is `cleared` is the client's fault. One that has `passed` may yet count, if it is seen again. */
  state: 'held' | 'counted' | 'cleared' | 'passed';
  /** Every error that it was seen as. */
  readonly errors: unknown[];
  /** It was first seen as a stack's text. */
  readonly isCopy: boolean;
  /** When it was first seen, by the monotonic clock. */
  readonly since: number;
  /** The frames of the logging call that saw it first, or nothing. */
  readonly firstCall: string;
  /** The request whose answer decides. */
  served: Served | undefined;
  /** Let go of once it is judged. */
  file: CaseFile | undefined;
}

/** What is kept of a failure until it is judged. */
export interface CaseFile {
  /** The error that the incident is to be of. */
  error: unknown;
  scene: Scene;
  readonly sightings: Sighting[];
  handled: Handled | undefined;
  /** The route's part of the key, as it was when the framework saw the error. */
  route: string | undefined;
  /** The answer had begun before the framework saw the error, so it says nothing about it. */
  isLate: boolean;
}

const MAX_SIGHTINGS = 8;
const BUNDLE = /\bserver\/(?:app|pages|chunks)\/.*\.js:|\.next\//;

/** `callText` is the logging call's, if there was one. */
export function openFailure(sighting: Sighting, { values, trail, served }: Flow, callText: string): Failure {
  const { error } = sighting;
  const scene = { time: Date.now(), flow: { values, trail: [...trail], served }, traceId: activeTraceId(), callText };
  const file: CaseFile = { error, scene, sightings: [], handled: undefined, route: undefined, isLate: false };
  const since = monotonicNow();
  return {
    state: 'held',
    errors: [error],
    isCopy: isCopy(sighting),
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

/** Returns whether the sighting tells anything new. */
export function addSighting(file: CaseFile, sighting: Sighting): boolean {
  const { sightings, scene } = file;
  const [first] = sightings;
  if (sighting.by === 'framework') {
    // An adapter's options hold, even where a watcher was the first to see the error.
    if (file.handled && sighting.decide) file.handled = { ...file.handled, decide: sighting.decide };
    if (file.handled) {
      if (sightings.length < MAX_SIGHTINGS && !sightings.some(({ error }) => error === sighting.error))
        sightings.push(sighting);
      return false;
    }
    const { served } = sighting.flow;
    file.handled = sighting;
    file.route = served && routeOf(served);
    file.isLate = served !== undefined && answerOf(served) !== undefined;
    if (scene.flow.served !== served) scene.flow = sighting.flow;
  } else if (sightings.length >= MAX_SIGHTINGS || (first && sighting.by === 'mention' && sighting.isCopy)) return false;
  sightings.push(sighting);
  // A wrapper says more than its cause, and an error more than its stack's text. What a framework caught stays.
  const { error } = sighting;
  const isOpen = first !== undefined && (!file.handled || file.handled === sighting);
  const isBetter = (): boolean => isCopy(first as Sighting) || errorsIn(error).includes(file.error as object);
  if (isOpen && error !== file.error && !isCopy(sighting) && isBetter()) {
    file.error = error;
    scene.variant = undefined;
  }
  return true;
}

export function isLogged({ sightings }: CaseFile): boolean {
  return sightings.some(({ by }) => by === 'log');
}

/** It has been counted, or a 5xx would have it counted. */
export function isOnRecord({ state, file }: Failure): boolean {
  return file ? file.handled !== undefined || isLogged(file) : state === 'counted';
}

/** A request's failure is keyed by method, route and place; one that was only logged, as by `capture`. */
export function keyOf(
  { route, scene }: CaseFile,
  error: unknown,
  sites: CallSites,
): [sourceId: string, probeId: string] {
  const site = sites.ofError(error);
  const { served } = scene.flow;
  if (served?.route?.().isBundled) return [routeOf(served), site && !BUNDLE.test(site.place) ? site.place : 'handler'];
  if (route !== undefined) return [route, site?.place ?? 'handler'];
  const { sourceId, probeId } = site ?? siteOfWrapper(error, scene.callText, sites);
  return [sourceId, probeId];
}

/** A framework that wraps and prints each error would give them all one key, that of its own line. */
function siteOfWrapper(error: unknown, callText: string, sites: CallSites): Site {
  const causes = sites.placesIn(callText).length > 0 ? [] : errorsIn(error);
  return causes.map((cause) => sites.ofError(cause)).find(Boolean) ?? sites.ofCallText(callText);
}

/** The request comes first, then each line's message and fields, then any other error that the failure was seen as. */
export function contextOf({ handled, sightings, scene, error }: CaseFile): unknown[] {
  const request = handled?.request ?? scene.flow.served?.request;
  const shown: unknown[] = [error, ...errorsIn(error)];
  const others = sightings.filter((one) => !shown.includes(one.error) && !isCopy(one)).map((one) => one.error);
  const fields = sightings.flatMap((one) => one.context?.() ?? []);
  return [...new Set([...(request ? [request] : []), ...fields, ...others])];
}

function isCopy(sighting: Sighting): boolean {
  return sighting.by !== 'framework' && sighting.isCopy === true;
}

function routeOf({ request, route }: Served): string {
  return `${request.method} ${route?.().pattern ?? '(no route)'}`;
}
