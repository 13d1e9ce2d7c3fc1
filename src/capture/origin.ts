import type { Incident } from '../record/incident.js';
import type { Flow } from './requests/flow.js';
import { callerText } from './stacks/parse.js';
import type { Variant } from './variants/variant.js';

/** How things stood when an error was seen, for an occurrence that is counted later. */
export interface Scene {
  time: number;
  flow: Flow;
  traceId: string | undefined;
  /** The frames of the logging call. */
  callText: string;
  variant?: Variant | undefined;
  /** The incident, if it was rendered then. */
  draft?: Incident | undefined;
}

/** Where an occurrence comes from: the function of ours that is being called for it, or a scene that has passed. */
export type Origin = CallableFunction | Scene;

const CALL_FRAMES = 20;

export function callTextOf(origin: Origin): string {
  return typeof origin === 'function' ? callerText(origin, CALL_FRAMES) : origin.callText;
}

/** A watcher's or adapter's wrapper may stand between a logger and its caller, and is not always in `node_modules`. So may a channel. */
export function withoutOwnFrames(text: string): string {
  return text
    .replace(/^.*node:diagnostics_channel:.*\n?/gm, '')
    .replace(/^.*[/\\]dist[/\\](?:esm|cjs)[/\\](?:auto[/\\]index|integrations[/\\]\w+)\.js:.*\n?/gm, '');
}
