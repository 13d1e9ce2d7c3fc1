import { type Fact, incidentHeading, incidentSections, momentText } from '../../print/incident.js';
import { PLAIN, visible } from '../../print/text.js';
import type { IncidentRecord } from '../../record/incident.js';
import { shorten } from '../../record/text.js';

const MAX_TITLE_CHARS = 120;

/** An incident for a ticket. The application's text is set as code, so that its markup and @mentions do nothing. */
export function markdownOf(incident: IncidentRecord, facts: readonly Fact[]): string {
  const { exception, message, rootCause, key, id } = incident;
  const title = message ? `${exception}: ${message}` : exception;
  const rows: Fact[] = [
    ['Root cause', rootCause && visible(rootCause)],
    ...facts,
    ['Key', visible(key)],
    ['Id', id],
    ['Captured', momentText(incident)],
  ];
  const isTitleWhole = title.length <= MAX_TITLE_CHARS && !title.includes('\n');
  const sections = [
    ...(isTitleWhole ? [] : [{ title: 'Error', lines: incidentHeading(incident, PLAIN) }]),
    ...incidentSections(incident, PLAIN),
  ];
  return `${[
    `## ${inline(visible(shorten(title.split('\n')[0] as string, MAX_TITLE_CHARS)))}`,
    rows.flatMap(([label, value]) => (value ? [`- **${label}:** ${inline(value)}`] : [])).join('\n'),
    ...sections.map(
      ({ title, lines }) => `### ${title.replace(/(?<=^Collected by ).*/, inline)}\n\n${block(lines.join('\n'))}`,
    ),
  ].join('\n\n')}\n`;
}

function inline(text: string): string {
  const ticks = '`'.repeat(longestRun(text) + 1);
  const space = /^[` ]|[` ]$/.test(text) ? ' ' : '';
  return ticks + space + text + space + ticks;
}

function block(text: string): string {
  const fence = '`'.repeat(Math.max(3, longestRun(text) + 1));
  return `${fence}text\n${text}\n${fence}`;
}

function longestRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
}
