import { describeError } from '../../record/causes/causes.js';
import { FORMAT_VERSION } from '../../record/format.js';
import type { IncidentRecord } from '../../record/incident.js';
import { type Key, type KeyParts, makeKey } from '../../record/key.js';
import type { Moment } from '../../record/moment.js';
import type { ErrorNode } from '../../record/value.js';
import { baseName, type Dialect, LIBERTY_START, linesOf, timeInName } from './dialect.js';
import type { Dump } from './dump.js';
import { parseJavaStack } from './java-stack.js';
import { parseLibertyDump } from './liberty-dump.js';
import { parseWebSphereDump } from './websphere-dump.js';

/** One incident's text, split into sections that are not parsed yet. */
export interface IncidentText {
  key: Key;
  date: string;
  stack: string[];
  /** Absent if the text ends within the stack. */
  dump?: () => Dump;
}

/** Returns undefined if the text ends before its key does. */
export function splitIncident(text: string, dialect: Dialect): IncidentText | undefined {
  const lines = linesOf(text.replace(/^[\s\0]+/, ''));
  return dialect === 'websphere' ? splitWebSphere(lines) : splitLiberty(lines);
}

const NEXT_INCIDENT = new RegExp(
  `^(?=${LIBERTY_START}.*\\s+Exception =.*\\s+Source =|\\[[^\\]\\n]{0,80}\\] +FFDC Exception:)`,
  'm',
);

/**
 * A WebSphere 6 file can hold several incidents, and so can concatenated files. In any other file that still has the
 * name that the server gave it, a second header is only text inside the dump.
 */
export function mayHoldSeveral(dialect: Dialect, path: string): boolean {
  return dialect === 'websphere6' || timeInName(baseName(path)) === undefined;
}

export function incidentsIn(text: string): { text: string; line: number }[] {
  let line = 1;
  const parts = text.split(NEXT_INCIDENT).map((part) => {
    const start = line;
    line += part.split('\n').length - 1;
    return { text: part, line: start };
  });
  return parts.filter((part) => part.text.trim() !== '');
}

export type Completeness = 'complete' | 'uncertain' | 'incomplete';

/** Guesses whether the server has finished writing a file. There is no end marker, so its last lines decide. */
export function completenessOf(text: string, dialect: Dialect): Completeness {
  if (!text.endsWith('\n') || !/\n(?:Dump of callerThis.*\r?\n.|Reporter|CapturedData|==> )/.test(text))
    return 'incomplete';
  const end = text.slice(-400).replaceAll('\r', '');
  const finalLines = dialect === 'websphere' ? /\n(?:Reporter:|END:|CapturedDataElements end).*\n+$/ : /\n(?:null)?\n$/;
  return finalLines.test(end) || /\n(?:==> Dump (?:complete|did not)|\+ Data for directive).*\n+$/.test(end)
    ? 'complete'
    : 'uncertain';
}

export function recordOf(
  key: Key,
  moment: Moment,
  uid: string,
  error: ErrorNode,
  dump: Dump = { context: [] },
): IncidentRecord {
  return { ffdc: FORMAT_VERSION, kind: 'incident', ...key, ...describeError(error), ...moment, error, ...dump, uid };
}

export function errorOf({ stack, key }: IncidentText): ErrorNode {
  return parseJavaStack(stack, key.exception);
}

export function trimmedKey({ sourceId, probeId, exception }: KeyParts): Key {
  return makeKey({ sourceId: sourceId.trim(), probeId: probeId.trim(), exception: exception.trim() });
}

/** Only the first lines are trusted as the header: a dumped string can imitate any of them. */
function splitLiberty(lines: string[]): IncidentText | undefined {
  const date = /\[([^\]]*)\]/.exec(lines[0] ?? '')?.[1];
  const header = lines.slice(0, -1).filter((line, index) => index < 12 && line.trim() !== '');
  const [exception, sourceId, probeId] = ['Exception', 'Source', 'probeid'].map((label, index) => {
    return new RegExp(`^${label} =(.*)`, 'is').exec(header[index + 1] ?? '')?.[1];
  });
  if (date === undefined || exception === undefined || sourceId === undefined || probeId === undefined)
    return undefined;
  const body = lines.slice(lines.indexOf(header[3] as string) + 1);
  if (body[0]) body[0] = body[0].replace(/^Stack Dump = ?/, '');
  return withBody(
    trimmedKey({ sourceId, probeId, exception }),
    date,
    body,
    /^(?:Dump of callerThis\b|==> Performing default dump)/,
    parseLibertyDump,
  );
}

/** A source id can hold spaces, so the header is split on its labels. */
function splitWebSphere([header = '', ...body]: string[]): IncidentText | undefined {
  const match = /^\[([^\]]*)\]\s+FFDC Exception:(.*?) SourceId:(.*?) ProbeId:(.*?)(?: Reporter:.*)?$/s.exec(
    header.slice(0, 2000),
  );
  if (!match || body.length === 0) return undefined;
  const [, date = '', exception = '', sourceId = '', probeId = ''] = match;
  const dumpStart = /^(?:Reporter(?::| BEGIN:)|CapturedDataElements begin|==> Performing default dump)/;
  return withBody(trimmedKey({ sourceId, probeId, exception }), date, body, dumpStart, parseWebSphereDump);
}

function withBody(
  key: Key,
  date: string,
  body: string[],
  dumpStart: RegExp,
  parseDump: (lines: string[]) => Dump,
): IncidentText {
  const end = body.findIndex((line) => dumpStart.test(line));
  return end < 0
    ? { key, date, stack: body }
    : { key, date, stack: body.slice(0, end), dump: () => parseDump(body.slice(end)) };
}
