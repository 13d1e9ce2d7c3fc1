import { useEffect, useMemo } from 'preact/hooks';
import { countText, placeOf } from '../../print/entry.js';
import { incidentHeading } from '../../print/incident.js';
import { describe } from '../../print/report.js';
import { counted, visible } from '../../print/text.js';
import { oneLine } from '../../print/titles.js';
import { errorHeading } from '../../print/value.js';
import { firstSeenOf, lastSeenOf } from '../../record/counts/merged-entry.js';
import type { IncidentRecord } from '../../record/incident.js';
import type { ReportKey, ReportMark } from '../data.js';
import { Activity } from './activity.js';
import { timeText } from './format.js';
import { Facts, Incident, Section } from './incident.js';
import { Mark, SameCause } from './key-list.js';
import { Paged } from './paged.js';
import { MARKED, Painted } from './painted.js';
import { incidentAt, linkTo, type PageRoute } from './route.js';
import { scaleOf } from './timeline.js';

const FIRST_INCIDENTS = 5;

/** A heading longer than this is styled as a paragraph. */
const LONG_HEADING_CHARS = 200;

export function KeyPage({ entry, route, keys }: { entry: ReportKey; route: PageRoute; keys: readonly ReportKey[] }) {
  const incident = incidentAt(entry, route);
  const alone = useMemo(() => [entry], [entry]);
  const others = keys.filter((key) => key.cause === entry.cause && key !== entry);
  const { rootCause } = incident ?? entry;
  const heading = incident
    ? incidentHeading(incident, MARKED)
    : errorHeading({ type: 'error', name: entry.exception, message: entry.message, frames: [], fields: {} }, MARKED);
  const text = heading.join('\n');
  useEffect(() => {
    const leave = ({ key }: KeyboardEvent): void => {
      if (key === 'Escape') location.hash = 'all';
    };
    addEventListener('keydown', leave);
    return () => removeEventListener('keydown', leave);
  }, []);
  return (
    <article class="key-page" key={entry.id}>
      <a href="#all" aria-keyshortcuts="Escape">
        ← All failures
      </a>
      <h1 tabIndex={-1} class={text.length > LONG_HEADING_CHARS ? 'long' : undefined}>
        <Painted text={text} />
      </h1>
      {rootCause && (
        <p class="root-cause">
          <span>Root cause</span> {oneLine(rootCause)}
        </p>
      )}
      {entry.known && <Known mark={entry.known} />}
      <div class="columns">
        <div>
          {entry.incidents.length > 1 && <IncidentList entry={entry} current={incident} />}
          {incident ? (
            <Incident key={incident.uid} incident={incident} link={linkTo(entry, incident)} />
          ) : (
            <p class="notice">{noIncidentNotice(entry, route)}</p>
          )}
        </div>
        <aside>
          <section class="card panel">
            <Facts
              facts={[
                ['Count', countText(entry)],
                ['First seen', timeText(firstSeenOf(entry), 'second')],
                ['Last seen', timeText(lastSeenOf(entry), 'second')],
                ['Source', visible(placeOf(entry))],
                ['Id', entry.id],
                ['Left out', entry.leftOut ? counted(entry.leftOut, 'incident') : undefined],
              ]}
            />
          </section>
          <Activity keys={alone} scale={scaleOf(alone)} />
        </aside>
      </div>
      {others.length > 0 && (
        <Section title={`${counted(others.length, 'other key')} with this cause`} isFlush>
          <SameCause keys={others} />
        </Section>
      )}
    </article>
  );
}

function Known({ mark }: { mark: ReportMark }) {
  const { standing, note, url, fixed } = mark;
  return (
    <p class="known-note">
      <Mark mark={mark} /> <span>{visible(note)}</span>
      {fixed && (
        <span class="quiet">{visible(`Fixed ${fixed}${standing === 'regressed' ? ', and seen since' : ''}`)}</span>
      )}
      {url && /^https?:\/\//i.test(url) && (
        <a href={url} target="_blank" rel="noreferrer">
          {visible(url)}
        </a>
      )}
    </p>
  );
}

/** One incident of each variant comes first, so that none is hidden behind the repeats of another. */
function IncidentList({ entry, current }: { entry: ReportKey; current: IncidentRecord | undefined }) {
  const { incidents, variants } = entry;
  const isRepeat = (one: IncidentRecord): boolean => incidents.find(({ variant }) => variant === one.variant) !== one;
  const ordered = [...incidents].sort((a, b) => Number(isRepeat(a)) - Number(isRepeat(b)));
  const first = Math.max(FIRST_INCIDENTS, variants ?? 0, current ? ordered.indexOf(current) + 1 : 0);
  return (
    <Section title={counted(incidents.length, 'incident') + (variants ? `, of ${variants} variants` : '')} isFlush>
      <Paged class="rows" items={ordered} first={first} noun="incident">
        {(one) => (
          <a class="incident-row" href={linkTo(entry, one)} aria-current={one === current}>
            <span class="clamped">{oneLine(describe(one)) || visible(one.exception)}</span>
            <span class="quiet small">
              {visible(
                [
                  timeText(one, 'second'),
                  one.process?.host,
                  one.process?.app?.version,
                  variants && one.variant && `variant ${one.variant}`,
                ]
                  .filter(Boolean)
                  .join(' · '),
              )}
            </span>
          </a>
        )}
      </Paged>
    </Section>
  );
}

function noIncidentNotice({ id, leftOut }: ReportKey, { uid }: PageRoute): string {
  if (uid !== '') return 'The incident that this link names is not in this report.';
  return leftOut
    ? `This key's incidents were left out to keep the report small. "ffdc show ${id}" prints the newest from the store.`
    : 'The store has the count of this key, but no incident of it.';
}
