import { useMemo } from 'preact/hooks';
import { grouped, visible } from '../../print/text.js';
import type { ReportKey } from '../data.js';
import { Chart } from './chart.js';
import { Paged } from './paged.js';
import type { Scale } from './timeline.js';

/** This many hosts or versions fit beside the chart, and are shown at first. */
const FIRST_SHARES = 4;

/** When and where `keys` occurred. */
export function Activity({ keys, scale }: { keys: readonly ReportKey[]; scale: Scale | undefined }) {
  const hosts = useMemo(() => totalsOf(keys, 'hosts'), [keys]);
  const versions = useMemo(() => totalsOf(keys, 'appVersions'), [keys]);
  return (
    <div class="activity">
      {scale && <Chart keys={keys} scale={scale} />}
      <Shares noun="host" totals={hosts} />
      <Shares noun="version" totals={versions} />
    </div>
  );
}

function Shares({ noun, totals }: { noun: string; totals: [name: string, count: number][] }) {
  const most = totals[0]?.[1];
  if (most === undefined) return null;
  return (
    <section class="card panel">
      <h2>By {noun}</h2>
      <Paged key={totals.length} class="shares" items={totals} first={FIRST_SHARES} noun={noun}>
        {([name, count]) => (
          <>
            <span title={visible(name)}>{visible(name)}</span> <b>{grouped(count)}</b>
            <i style={{ width: `${(100 * count) / most}%` }} />
          </>
        )}
      </Paged>
    </section>
  );
}

function totalsOf(keys: readonly ReportKey[], field: 'hosts' | 'appVersions'): [string, number][] {
  const totals = new Map<string, number>();
  for (const key of keys)
    for (const [name, count] of Object.entries(key[field])) totals.set(name, (totals.get(name) ?? 0) + count);
  return [...totals].sort(([, a], [, b]) => b - a);
}
