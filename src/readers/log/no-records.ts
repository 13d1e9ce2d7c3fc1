import { basename } from 'node:path';
import { CONTROL_FILE, CONTROL_SUFFIX, SUMMARY_FILE } from '../../record/layout.js';
import { ibmTarget } from '../ibm/open.js';
import { type Sink, StoreError, type Target } from '../reader.js';
import type { LogParser } from './log-parser.js';

/** The path has content, but is not a store. A search of a folder skips such a path without a warning. */
export class NoStoreError extends StoreError {}

/** Throws or warns if a log has no readable records. An empty log is an empty store, and not an error. */
export function checkHasRecords(path: string, { findings }: LogParser, sink: Sink, isFinal: boolean): void {
  const { hasRecords } = findings;
  if (findings.newerFormat && !hasRecords && isFinal) throw new StoreError(`${findings.newerFormat}.`);
  if (findings.newerFormat) sink.warn(`${findings.newerFormat}. Such records are skipped.`, `newer ${path}`);
  if (hasRecords || !isFinal || findings.traces?.hasAny) return;
  if (findings.damaged > 0) throw new StoreError(`${path} holds no record that can be read.`);
  if (findings.hasText)
    throw new NoStoreError(
      `${path} is not an FFDC store: it holds no records${findings.traces ? ' and no stack traces' : ''}. ${hintFor(basename(path))}`,
    );
}

export function logTarget(path: string, { findings }: LogParser): Target {
  if (findings.traces?.hasAny)
    return { kind: 'read-only', path, reason: 'it holds plain stack traces, which ffdc did not write' };
  return findings.libertyRecords > 0 && findings.ffdcRecords === 0
    ? ibmTarget(path)
    : { kind: 'file', path, controlFile: path + CONTROL_SUFFIX };
}

function hintFor(name: string): string {
  if (name === SUMMARY_FILE || name === CONTROL_FILE) return 'Name the directory that it is in.';
  if (name.endsWith(CONTROL_SUFFIX)) return `Name the file without ${CONTROL_SUFFIX}.`;
  return 'Either nothing has failed yet, or the service writes elsewhere (FFDC_LOG) or as text (FFDC_FORMAT).';
}
