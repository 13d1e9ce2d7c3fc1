import type { Site } from '../../record/stacks/site.js';
import { exceptionOf } from '../exception.js';
import type { Recorder } from '../recorder.js';
import type { ActiveRequest } from '../requests/active-request.js';
import { errorsIn } from './errors-in.js';

export type KeyParts = readonly [sourceId: string, probeId: string, exception: string];

/** What a key needs of an error. */
export interface ErrorOrigin {
  exception: string;
  /** The error's first application frame. */
  site: Site | undefined;
  /** The same, or else the best place that its causes or its logging call give. */
  nearestSite: Site;
  /** Whether that place is in the application. */
  isInApplication: boolean;
}

interface KeyContext {
  route: string | undefined;
  /** The request whose flow the error was seen in. Unless `isInRequest`, it was over by then. */
  served: ActiveRequest | undefined;
  isInRequest: boolean;
  isInferred: boolean;
}

const BUNDLE = /\bserver\/(?:app|pages|chunks)\/.*\.js:|\.next\//;

export function originOf(error: unknown, callText: string, { siteOf, configuration }: Recorder): ErrorOrigin {
  const { sites } = configuration.facts;
  const site = siteOf(error);
  const isCallersOwn = !site && sites.placesIn(callText).length > 0;
  // A framework that wraps and prints each error would give them all one key, that of its own line.
  const own = site ?? (isCallersOwn ? undefined : errorsIn(error).map(siteOf).find(Boolean));
  const isInApplication = own !== undefined || isCallersOwn;
  return { exception: exceptionOf(error), site, nearestSite: own ?? sites.ofCallText(callText), isInApplication };
}

/**
 * A failure is keyed by its route and place, unless it was only logged and has a place in the application. Then it is
 * keyed as by `capture`. `route` is the one in which a framework caught it.
 */
export function keyOf(origin: ErrorOrigin, { route, served, isInferred, isInRequest }: KeyContext): KeyParts {
  const { exception, site, nearestSite, isInApplication } = origin;
  if (served?.route?.().isBundled)
    return [routeOf(served), site && !site.isMapped && !BUNDLE.test(site.place) ? site.place : 'handler', exception];
  if (route !== undefined) return [route, site?.place ?? 'handler', exception];
  if (served && (isInferred || (isInRequest && !isInApplication)))
    return [routeOf(served), isInApplication ? nearestSite.place : 'handler', exception];
  return [nearestSite.sourceId, nearestSite.probeId, exception];
}

export function routeOf({ request, route }: ActiveRequest): string {
  return `${request.method} ${route?.().pattern ?? '(no route)'}`;
}
