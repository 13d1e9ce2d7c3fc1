import type { Ffdc } from './capture/api.js';
import { sharedFfdc } from './capture/instance.js';

/**
 * The process-wide instance.
 * @example try { await charge(order); } catch (error) { ffdc.capture(error, order); }
 */
export const ffdc: Ffdc = sharedFfdc();

export type { ClosableFfdc, Ffdc, Guard } from './capture/api.js';
export type { Options } from './capture/config/options.js';
export type { Collector } from './capture/extensions/collectors.js';
export type { Forwarder, StoredIncident } from './capture/extensions/registry.js';
export { createFfdc } from './capture/instance.js';
export type { Provider, Publication } from './providers/provider.js';
export type { Entry } from './record/counts/counts.js';
export type { Incident } from './record/incident.js';
export type { Frame, Value } from './record/value.js';
export { type FormatStream, type Formatter, formatTo } from './render/formatter.js';
export { ffdcOmit, omitFields } from './render/omit.js';
