import type { Site } from '../../record/stacks/site.js';
import { exceptionOf } from '../exception.js';
import type { ActiveRequest } from '../requests/active-request.js';
import type { CallSites } from '../stacks/call-site.js';
import { errorsIn } from './errors-in.js';

export type KeyParts = readonly [sourceId: string, probeId: string, exception: string];

/** What a key needs of an error. */
export interface ErrorOrigin {
  exception: string;
  /** The error's first application frame. */
  site: Site | undefined;
  /** The same, or else the best place that its causes or its logging call give. */
  nearestSite: Site;
}

const BUNDLE = /\bserver\/(?:app|pages|chunks)\/.*\.js:|\.next\//;

export function originOf(error: unknown, callText: string, sites: CallSites): ErrorOrigin {
  const site = sites.ofError(error);
  return { exception: exceptionOf(error), site, nearestSite: site ?? siteOfWrapper(error, callText, sites) };
}

/** A failure that a framework caught in `route` is keyed by that and its place. One that was only logged, as by `capture`. */
export function keyOf(
  { exception, site, nearestSite }: ErrorOrigin,
  route: string | undefined,
  served: ActiveRequest | undefined,
): KeyParts {
  if (served?.route?.().isBundled)
    return [routeOf(served), site && !site.isMapped && !BUNDLE.test(site.place) ? site.place : 'handler', exception];
  return route === undefined
    ? [nearestSite.sourceId, nearestSite.probeId, exception]
    : [route, site?.place ?? 'handler', exception];
}

export function routeOf({ request, route }: ActiveRequest): string {
  return `${request.method} ${route?.().pattern ?? '(no route)'}`;
}

/** A framework that wraps and prints each error would give them all one key, that of its own line. */
function siteOfWrapper(error: unknown, callText: string, sites: CallSites): Site {
  const causes = sites.placesIn(callText).length > 0 ? [] : errorsIn(error);
  return causes.map((cause) => sites.ofError(cause)).find(Boolean) ?? sites.ofCallText(callText);
}
