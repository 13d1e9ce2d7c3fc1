import { monotonicNow } from '../../providers/clock.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import type { PendingFailure } from './pending-failure.js';
import type { SeenError } from './seen-error.js';

/** One thing that went wrong, however many frameworks and loggers report it. */
export interface Failure {
  /** `clientError` is the client's fault. A failure that has `recovered` may yet count, if it is reported again. */
  state: 'pending' | 'counted' | 'clientError' | 'recovered';
  /** The errors that it was reported as. */
  readonly errors: SeenError[];
  /** It was first reported as a stack's text. */
  readonly isCopy: boolean;
  /** When it was first reported, by the monotonic clock. */
  readonly since: number;
  /** The frames of each logging call that has reported it. Empty if a framework or `ffdc.log` was first. */
  readonly calls: string[];
  /** The request whose answer decides. */
  served: TrackedRequest | undefined;
  /** That request's status had been sent before the failure. */
  isAfterStatus: boolean;
  /** Set while the state is `pending`. */
  pending: PendingFailure | undefined;
}

const MAX_ERRORS = 8;

/** Without `pending`, the failure stands for an error that a logging call has counted. */
export function newFailure(seen: SeenError, pending?: PendingFailure, isCopy = false): Failure {
  const state = pending ? 'pending' : 'counted';
  return {
    state,
    errors: [seen],
    isCopy,
    since: monotonicNow(),
    calls: [],
    served: undefined,
    isAfterStatus: false,
    pending,
  };
}

/** Adds an error that has just been reported, and returns the failure's own entry for it. */
export function addError({ errors }: Failure, seen: SeenError): SeenError {
  const known = errors.find(({ id }) => id === seen.id);
  if (known && known !== seen) known.hold(seen.value);
  if (!known && errors.push(seen) > MAX_ERRORS) errors.splice(1, 1);
  return known ?? seen;
}

/** It has been counted, or a 5xx would have it counted. */
export function explainsServerError({ state, pending }: Failure): boolean {
  return pending ? !pending.isOnlyMentioned : state === 'counted';
}
