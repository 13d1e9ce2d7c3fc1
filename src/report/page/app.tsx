import { useLayoutEffect, useRef } from 'preact/hooks';
import { placeOf } from '../../print/entry.js';
import { visible } from '../../print/text.js';
import type { ReportData } from '../data.js';
import { timeText } from './format.js';
import { KeyPage } from './key-page.js';
import { Overview } from './overview.js';
import { useRoute } from './route.js';

const TITLE = document.title;

export function App({ report }: { report: ReportData }) {
  const route = useRoute();
  const key = report.keys.find(({ id }) => id === route.id);
  useReturnToList(key?.id);
  useLayoutEffect(() => {
    document.title = key ? `${visible(placeOf(key))} · ${TITLE}` : TITLE;
  }, [key]);
  return (
    <>
      <header class="masthead">
        <a href="#all">
          <span class="logo">ffdc</span> {visible(report.subject)}
        </a>
        <span class="quiet">Made {timeText({ time: report.made })}</span>
      </header>
      <main>
        {key && <KeyPage entry={key} route={route} keys={report.keys} />}
        {/* The overview is hidden, not removed, so that its search and its open rows remain when the reader returns. */}
        <div hidden={key !== undefined}>
          {!key && route.id !== '' && route.id !== 'all' && (
            <p class="notice">The key that this link names is not in this report.</p>
          )}
          <Overview report={report} isShown={!key} />
        </div>
      </main>
      <footer class="quiet">
        Made by ffdc {report.version}. Secrets that it recognises are masked. This page uses no network.
      </footer>
    </>
  );
}

/** A key's page starts at its top, and leaving it puts the reader back on the row that led there. */
function useReturnToList(id: string | undefined): void {
  const previous = useRef<string | undefined>(undefined);
  useLayoutEffect(() => {
    history.scrollRestoration = 'manual';
    if (id !== undefined) {
      scrollTo(0, 0);
      document.querySelector<HTMLElement>('.key-page h1')?.focus({ preventScroll: true });
    } else if (previous.current !== undefined) {
      const row = document.querySelector<HTMLElement>(`.row[href="#${previous.current}"]`);
      row?.scrollIntoView({ block: 'center' });
      row?.focus();
    }
    previous.current = id;
  }, [id]);
}
