import type { Incident } from '../record/incident.js';
import type { FoundSecrets } from '../render/copy/found-secrets.js';
import type { Redactor } from '../render/redaction/redactor.js';
import type { Row } from './counting/key-table.js';
import type { StoreWriter } from './counting/store-writer.js';
import type { Flow } from './requests/flow.js';
import { callerText } from './stacks/parse.js';
import type { Variant } from './variants/variant.js';

/** One occurrence of an error: the record that goes from a logging call or a watcher's report to the disk. */
export interface Occurrence {
  readonly error: unknown;
  readonly reporter?: unknown;
  /** Without a `sourceId` the key comes from the stack, and without an `exception` from the error. */
  readonly key?: readonly [sourceId: unknown, probeId: unknown, exception?: string];
  /** The values to store with it. A guard has none until its `log` is called. */
  readonly context: readonly unknown[] | undefined;
  /** The function of ffdc that is being called for it, or the frames of a call that has returned. */
  readonly call: CallableFunction | string;
  /** Set if it is counted after its call has returned. Otherwise these are read when they are needed. */
  readonly kept?: KeptAtCall;
  readonly variant?: Variant;
  /** Set by `Recorder.count`, unless it is a plain repeat. */
  counted?: Counted | undefined;
}

/** What was known when an error was reported. */
export interface KeptAtCall {
  time: number;
  flow: Flow;
  traceId: string | undefined;
  /** The secrets of values that were too large to keep. */
  secrets: FoundSecrets[];
  /** A note for the incident, which says why the error counts. */
  note?: string | undefined;
  /** The incident, if it was rendered at once. */
  draft?: Incident | undefined;
  /** Called as soon as its incident is in the store, from when a provisional file would count it twice. */
  onStored?: () => void;
}

export interface Counted {
  row: Row;
  writer: StoreWriter;
  /** The writer's count for the key, this occurrence included. */
  number: number;
  time: number;
  variant: Variant | undefined;
  /** The redactor that has just masked a new key. If it is set, `requireStackRoom` has been called too. */
  redactor: Redactor | undefined;
}

const CALL_FRAMES = 20;

export function callTextOf(call: Occurrence['call']): string {
  return typeof call === 'function' ? callerText(call, CALL_FRAMES) : call;
}

/**
 * Removes the frames of ffdc's wrappers and of `node:diagnostics_channel`, which stand between a logger and its caller.
 * Those of ffdc are not always under `node_modules`.
 */
export function withoutOwnFrames(text: string): string {
  return text
    .replace(/^.*node:diagnostics_channel:.*\n?/gm, '')
    .replace(/^.*[/\\]dist[/\\](?:esm|cjs)[/\\](?:auto[/\\]index|integrations[/\\]\w+)\.js:.*\n?/gm, '');
}
