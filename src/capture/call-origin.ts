import type { Incident } from '../record/incident.js';
import type { FoundSecrets } from '../render/copy/found-secrets.js';
import type { Flow } from './requests/flow.js';
import { callerText } from './stacks/parse.js';
import type { Variant } from './variants/variant.js';

/** What was known when an error was reported, for an occurrence that is counted later. */
export interface CallContext {
  time: number;
  flow: Flow;
  traceId: string | undefined;
  /** The frames of the logging call. */
  callText: string;
  variant?: Variant | undefined;
  /** The key's third part, if only a copy of the error is left. */
  exception?: string;
  /** The secrets of values that were too large to keep. */
  secrets?: FoundSecrets[];
  /** The incident, if it was rendered when the error was reported. */
  draft?: Incident | undefined;
}

/** Where an occurrence comes from: the function of ffdc that is being called for it, or a call that has returned. */
export type CallOrigin = CallableFunction | CallContext;

const CALL_FRAMES = 20;

export function callTextOf(origin: CallOrigin): string {
  return typeof origin === 'function' ? callerText(origin, CALL_FRAMES) : origin.callText;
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
