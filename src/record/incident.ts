import type { Key } from './key.js';
import type { Moment } from './moment.js';
import type { Frame, Text, Value } from './value.js';

/** The fields of an incident that lists and counts need. They come first in the record, except for `uid`. */
export interface IncidentHead extends Key, Moment {
  ffdc: 1;
  kind: 'incident';
  /** With the option `variants`: a short hash of the root cause and the code path that led to it. */
  variant?: string;
  message: string;
  /** The innermost cause, in one line. */
  rootCause?: string;
  /** The id of the writer that captured the incident. Absent for other products' incidents. */
  writer?: string;
  /** That writer's count for the key when it captured the incident. */
  occurrence?: number;
  process?: ProcessInfo;
  /** Identifies this incident in every copy. It is written last, so it also shows that a line is complete. */
  uid: string;
}

/** An incident as read from any store, including another product's. */
export interface IncidentRecord extends IncidentHead {
  /** Whatever was thrown. */
  error: Value;
  /** The stack of the logging call, kept when what was thrown has no stack, or none with an application frame. */
  callStack?: Frame[];
  /** Set where `callStack` is the stack of the throw, not that of the logging call. */
  callStackAt?: 'throw';
  /** The OpenTelemetry trace that was active. */
  traceId?: string;
  reporter?: Value;
  context: Value[];
  /** The values of the enclosing `withContext` calls, outermost first. */
  flow?: Value[];
  breadcrumbs?: Breadcrumb[];
  /** The last outgoing HTTP calls of the request or job, oldest first. */
  calls?: Call[];
  collected?: Collected[];
  /** What went wrong with the capture itself, such as a failing extension. */
  notes?: string[];
}

/** One occurrence of a failure, as ffdc captures it. Its values are already copied and masked. */
export interface Incident extends IncidentRecord {
  time: string;
  writer: string;
  occurrence: number;
  process: ProcessInfo;
}

export interface Collected {
  name: string;
  elements: Value[];
}

/** A pending call has neither `status` nor `ms`, and one that got no answer only `ms`. */
export interface Call {
  time: string;
  method: string;
  url: Text;
  status?: number;
  ms?: number;
  /** The start of the body of an answer with a status from 400 on. */
  body?: Text;
}

export interface Breadcrumb {
  time: string;
  message: Value;
  data?: Value;
}

/** The process in which an incident happened. Other products' incidents have only some of these fields. */
export interface ProcessInfo {
  host?: string;
  pid?: number;
  /** 0 for the main thread. */
  thread?: number | string;
  node?: string;
  platform?: string;
  /** Seconds since the process started. */
  uptime?: number;
  /** From `process.memoryUsage()`, in bytes. */
  memory?: { rss: number; heapUsed: number; heapTotal: number };
  app?: { name?: string; version?: string; root?: string };
  argv?: Value[];
  env?: Record<string, Value>;
}

export function incidentUid(id: string, writer: string, occurrence: number): string {
  return `${id}_${writer}-${occurrence}`;
}

export function isOwnUid(uid: string): boolean {
  return /^[0-9a-f]{12}_[0-9a-f]{16}-\d+$/.test(uid);
}

/** The `exception` in the key of an incident that records a blocked event loop. */
export const STALL = 'EventLoopStall';

/** The same for a request that got no answer. */
export const HANG = 'RequestHung';
