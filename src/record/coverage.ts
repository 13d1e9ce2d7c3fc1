import type { Series } from './counts.js';
import { epochOf } from './moment.js';

/** A summary's clock is read a little before or after its incident's. */
const CLOCK_SLACK = 2000;

/**
 * Other products' incidents name no writer, so whether a count already includes one has to be inferred. Takes one
 * key's series and its incidents without a writer, each as a series of one named by its uid, and returns the
 * incidents that no series covers.
 */
export function uncoveredIncidents(series: readonly Series[], incidents: readonly Series[]): Series[] {
  const linked = new Set(series.flatMap(({ covers }) => covers ?? []));
  return incidents.filter((incident) => !linked.has(incident.writer) && !series.some((one) => spans(one, incident)));
}

function spans(series: Series, incident: Series): boolean {
  const time = epochOf(incident.first);
  return time >= epochOf(series.first) - CLOCK_SLACK && time <= epochOf(series.last) + CLOCK_SLACK;
}
