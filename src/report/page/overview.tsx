import { useMemo, useState } from 'preact/hooks';
import { countText } from '../../print/entry.js';
import { counted, grouped, visible } from '../../print/text.js';
import type { ReportData, ReportKey } from '../data.js';
import { Activity } from './activity.js';
import { sum } from './format.js';
import { KeyList } from './key-list.js';
import { scaleOf } from './timeline.js';
import { Toolbar } from './toolbar.js';
import { causesIn, keysIn, SUBSETS, type View } from './view.js';

export function Overview({ report, isShown }: { report: ReportData; isShown: boolean }) {
  const [view, setView] = useState<View>({ search: '', by: 'key', sort: 'count', subset: 'all' });
  const keys = useMemo(() => keysIn(report.keys, view), [report, view]);
  // The scale covers all keys, so that the charts' time axis does not change during a search.
  const scale = useMemo(() => scaleOf(report.keys), [report]);
  const { filters, omissions } = report;
  const isNarrowed = keys.length < report.keys.length;
  return (
    <>
      <Headline keys={report.keys} isFiltered={filters.length > 0} />
      {filters.length > 0 && (
        <p class="quiet">
          Only what passes <code>{visible(filters.join(' '))}</code>
        </p>
      )}
      {omissions.length > 0 && <p class="notice">{omissions.join(' ')}</p>}
      {report.keys.length > 0 && (
        <>
          <Activity keys={keys} scale={scale} />
          <Toolbar
            view={view}
            onChange={(change) => setView((old) => ({ ...old, ...change }))}
            hasMarks={report.keys.some(({ known }) => known)}
            isShown={isShown}
          />
          <p role="status" class="quiet status">
            {isNarrowed && `${grouped(keys.length)} of ${counted(report.keys.length, 'key')}`}
          </p>
          <KeyList key={JSON.stringify(view)} keys={keys} by={view.by} scale={scale} />
        </>
      )}
    </>
  );
}

function Headline({ keys, isFiltered }: { keys: ReportKey[]; isFiltered: boolean }) {
  const causes = useMemo(() => causesIn(keys).length, [keys]);
  if (keys.length === 0) return <h1>{isFiltered ? 'No failures match the filters' : 'No failures are recorded'}</h1>;
  const count = sum(keys.map((key) => key.count));
  const total = countText({ count, countIsLowerBound: keys.some((key) => key.countIsLowerBound) || undefined });
  const [regressed = 0, known = 0] = [SUBSETS.regressed, SUBSETS.known].map(({ has }) => keys.filter(has).length);
  return (
    <div class="headline">
      <h1>
        {counted(keys.length, 'kind')} of failure, from {counted(causes, 'cause')}
      </h1>
      <p>
        <span class="quiet">
          {total} {count === 1 ? 'occurrence' : 'occurrences'}
        </span>
        {regressed > 0 && <span class="badge regressed">{grouped(regressed)} regressed</span>}
        {known > 0 && <span class="badge known">{grouped(known)} known</span>}
      </p>
    </div>
  );
}
