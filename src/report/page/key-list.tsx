import { useMemo } from 'preact/hooks';
import { countText, shortPlaceOf } from '../../print/entry.js';
import { counted, visible } from '../../print/text.js';
import { causeTitle, oneLine, withoutPackage } from '../../print/titles.js';
import { lastSeenOf } from '../../record/counts/merged-entry.js';
import type { NonEmpty } from '../../record/group.js';
import type { ReportKey, ReportMark } from '../data.js';
import { Trend } from './chart.js';
import { timeText } from './format.js';
import { Paged } from './paged.js';
import { linkTo } from './route.js';
import type { Scale } from './timeline.js';
import { causesIn, type View } from './view.js';

/** A cause shows this many keys at first, so that one outage leaves room for the other causes. */
const KEYS_OF_CAUSE = 5;

export function KeyList({ keys, by, scale }: { keys: ReportKey[]; by: View['by']; scale?: Scale }) {
  const causes = useMemo(() => (by === 'cause' ? causesIn(keys) : undefined), [keys, by]);
  if (keys.length === 0) return <p class="card empty">No key matches.</p>;
  return causes ? (
    <Paged class="causes" items={causes} noun="cause">
      {(group) => <Cause keys={group} scale={scale} />}
    </Paged>
  ) : (
    <div class="card">
      <Paged class="rows" items={keys} noun="key">
        {(key) => <KeyRow scale={scale} entry={key} />}
      </Paged>
    </div>
  );
}

/** A cause and its keys. It shows no total, because one failure is often counted under several keys. */
function Cause({ keys, scale }: { keys: NonEmpty<ReportKey>; scale?: Scale }) {
  return (
    <section class="card">
      <h2 class="cause">
        <span class="clamped">{oneLine(withoutPackage(causeTitle(keys[0])))}</span>
        {keys.length > 1 && <span class="badge">{counted(keys.length, 'key')}</span>}
      </h2>
      <SameCause keys={keys} scale={scale} />
    </section>
  );
}

export function SameCause({ keys, scale }: { keys: readonly ReportKey[]; scale?: Scale }) {
  return (
    <Paged class="rows" items={keys} first={KEYS_OF_CAUSE} noun="key">
      {(key) => <KeyRow scale={scale} entry={key} isBrief />}
    </Paged>
  );
}

/** One key in the list. With `isBrief`, the row is under its cause's heading, and does not repeat the cause. */
function KeyRow({ entry, scale, isBrief = false }: { entry: ReportKey; scale?: Scale; isBrief?: boolean }) {
  const { exception, message, rootCause, known, variants } = entry;
  const isMessageRedundant = rootCause ? message.includes(rootCause) : isBrief;
  return (
    <a class="row" href={linkTo(entry)}>
      <span class="count">{countText(entry)}</span>
      <span class="what">
        <span class="clamped">
          <b class="exception">{visible(withoutPackage(exception))}</b> {!isMessageRedundant && oneLine(message)}
        </span>
        {rootCause && !isBrief && <span class="clamped root">← {oneLine(withoutPackage(rootCause))}</span>}
        <span class="where">
          <code>{visible(shortPlaceOf(entry))}</code>
          {variants && <span class="badge">{variants} variants</span>}
          {known && <Mark mark={known} />}
          {known && <span class="clamped">{visible(known.note)}</span>}
        </span>
      </span>
      <span class="when" title="Last seen">
        {timeText(lastSeenOf(entry))}
        {scale && <Trend entry={entry} scale={scale} />}
      </span>
    </a>
  );
}

export function Mark({ mark: { standing } }: { mark: ReportMark }) {
  return <span class={`badge ${standing}`}>{standing}</span>;
}
