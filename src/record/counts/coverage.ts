import { compareText, epochOf } from '../moment.js';
import type { Series } from './counts.js';

/** A summary's clock is read a little before its incident's. */
const CLOCK_SLACK = 2000;

/**
 * Other products' incidents name no writer, so whether a count already includes one has to be inferred. Takes one
 * key's series and its incidents without a writer, each as a series of one named by its uid, and returns the
 * incidents that no series covers. A series covers those that it links to and, as far as its count goes, those that
 * fall within its time.
 */
export function uncoveredIncidents(series: readonly Series[], incidents: readonly Series[]): Series[] {
  const linked = new Set(series.flatMap(({ covers }) => covers ?? []));
  const spans = series
    .toSorted((a, b) => compareText(a.writer, b.writer))
    .map(({ first, last, count, covers = [] }) => ({
      from: epochOf(first) - CLOCK_SLACK,
      to: epochOf(last) + CLOCK_SLACK,
      room: count - covers.length,
    }));
  return incidents
    .filter(({ writer }) => !linked.has(writer))
    .sort((a, b) => compareText(a.writer, b.writer))
    .filter((incident) => {
      const time = epochOf(incident.first);
      const span = spans.find(({ from, to, room }) => room > 0 && time >= from && time <= to);
      if (span) span.room--;
      return !span;
    });
}
