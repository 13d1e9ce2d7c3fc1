import { compareText, epochOf } from '../moment.js';
import type { Series } from './counts.js';

/** IBM's servers take the time for a summary row slightly before the time for its incident. */
const CLOCK_TOLERANCE_MS = 2000;

/**
 * Other products' incidents name no writer, so whether a count already includes one has to be inferred. Takes one key's
 * series and its incidents without a writer, each as a series with a count of 1 and its uid as `writer`. Returns the
 * incidents that no series includes. A series includes those in its `covers` and, up to its count, those that fall
 * between its first and last times.
 */
export function uncoveredIncidents(series: readonly Series[], incidents: readonly Series[]): Series[] {
  const linked = new Set(series.flatMap(({ covers }) => covers ?? []));
  const spans = series
    .toSorted((a, b) => compareText(a.writer, b.writer))
    .map(({ first, last, count, covers = [] }) => ({
      from: epochOf(first) - CLOCK_TOLERANCE_MS,
      to: epochOf(last) + CLOCK_TOLERANCE_MS,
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
