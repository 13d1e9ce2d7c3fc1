import { basename } from 'node:path';
import { CONTROL_FILE, CONTROL_SUFFIX, SUMMARY_FILE } from '../../record/layout.js';
import { ibmTarget } from '../ibm/open.js';
import { type Sink, StoreError, type Target } from '../reader.js';
import type { LogParser } from './log-parser.js';

/** A file that holds something, but nothing of ours. In a folder of stores it is simply passed over. */
export class NoStoreError extends StoreError {}

/** Says what a log that has been read lacks. An empty one is an empty store; one of other things is none. */
export function checkHasRecords(path: string, { found }: LogParser, sink: Sink, isFinal: boolean): void {
  const hasRecords = found.ours + found.liberty > 0;
  if (found.newer && !hasRecords && isFinal) throw new StoreError(`${found.newer}.`);
  if (found.newer) sink.warn(`${found.newer}. Such records are skipped.`, `newer ${path}`);
  if (hasRecords || !isFinal || found.traces?.hasAny) return;
  if (found.damaged > 0) throw new StoreError(`${path} holds no record that can be read.`);
  if (found.hasText)
    throw new NoStoreError(
      `${path} is not an FFDC store: it holds no records${found.traces ? ' and no stack traces' : ''}. ${hintFor(basename(path))}`,
    );
}

export function logTarget(path: string, { found }: LogParser): Target {
  if (found.traces?.hasAny)
    return { kind: 'read-only', path, reason: 'it holds plain stack traces, which ffdc did not write' };
  return found.liberty > 0 && found.ours === 0
    ? ibmTarget(path)
    : { kind: 'file', path, controlFile: path + CONTROL_SUFFIX };
}

function hintFor(name: string): string {
  if (name === SUMMARY_FILE || name === CONTROL_FILE) return 'Name the directory that it is in.';
  if (name.endsWith(CONTROL_SUFFIX)) return `Name the file without ${CONTROL_SUFFIX}.`;
  return 'Either nothing has failed yet, or the service writes elsewhere (FFDC_LOG) or as text (FFDC_FORMAT).';
}
