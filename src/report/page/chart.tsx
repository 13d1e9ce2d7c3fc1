import { useMemo, useState } from 'preact/hooks';
import { counted, grouped } from '../../print/text.js';
import type { ReportKey } from '../data.js';
import { sum } from './format.js';
import { barsOf, labelOf, type Scale } from './timeline.js';

const ARROWS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

/** Occurrences over time. The pointer or the arrow keys choose a bar to read; at first it is the highest. */
export function Chart({ keys, scale }: { keys: readonly ReportKey[]; scale: Scale }) {
  const bars = useMemo(() => barsOf(keys, scale), [keys, scale]);
  const [pointed, point] = useState<number>();
  const most = Math.max(...bars);
  const chosen = pointed ?? bars.lastIndexOf(most);
  const unplaced = sum(keys.map(({ count }) => count)) - sum(bars);
  const isUtc = keys.every(({ lastSeenLocal }) => lastSeenLocal === undefined);
  const reading = `${grouped(bars[chosen] ?? 0)} from ${labelOf(chosen, scale)}${isUtc ? ' UTC' : ''}`;
  const step = (event: KeyboardEvent): void => {
    const move = ARROWS[event.key];
    if (move) point(Math.min(bars.length - 1, Math.max(0, chosen + move)));
  };
  return (
    <section class="card panel chart">
      <h2>
        Occurrences per {scale.step.name}
        <span class="quiet">{pointed === undefined && most > 0 ? `Peak: ${reading}` : reading}</span>
      </h2>
      <div
        class="bars"
        role="slider"
        tabIndex={0}
        aria-label="Occurrences over time"
        aria-valuemin={0}
        aria-valuemax={bars.length - 1}
        aria-valuenow={chosen}
        aria-valuetext={reading}
        onKeyDown={step}
        onPointerLeave={({ pointerType }) => pointerType === 'mouse' && point(undefined)}
        onBlur={() => point(undefined)}
      >
        {bars.map((count, index) => (
          <div key={index} class={index === pointed ? 'pointed' : undefined} onPointerEnter={() => point(index)}>
            {count > 0 && <div style={{ height: `${(100 * count) / most}%` }} />}
          </div>
        ))}
      </div>
      <p class="axis quiet">
        {[0, bars.length >> 1, bars.length - 1].map((index) => (
          <span key={index}>{labelOf(index, scale)}</span>
        ))}
      </p>
      {unplaced > 0 && (
        <p class="quiet small">Not drawn: {counted(unplaced, 'occurrence')} whose time the store does not hold.</p>
      )}
    </section>
  );
}

/** A sparkline of one key. All rows use the list's scale, so that they show which failures began together. */
export function Trend({ entry, scale }: { entry: ReportKey; scale: Scale }) {
  const bars = barsOf([entry], scale);
  const most = Math.max(...bars);
  const path = bars.map((count, at) => (count > 0 ? `M${at + 0.5} 1v${-Math.max(0.1, count / most)}` : '')).join('');
  return (
    <svg class="trend" viewBox={`0 0 ${bars.length} 1`} preserveAspectRatio="none" aria-hidden="true">
      <path d={path} />
    </svg>
  );
}
