import { monotonicNow } from '../../providers/clock.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import type { Outcome } from './failure-state.js';
import type { PendingFailure } from './pending-failure.js';
import type { SeenError } from './seen-error.js';

const MAX_ERRORS = 8;

/** One thing that went wrong, however many frameworks and loggers report it. */
export class Failure {
  /** All that is needed to count it, until it is decided. After that it is kept only to be recognized. */
  state: PendingFailure | Outcome;
  /** The errors that it was reported as. */
  readonly errors: SeenError[];
  /** It was first reported as a stack's text. */
  readonly isCopy: boolean;
  /** When it was first reported, by the monotonic clock. */
  readonly since: number = monotonicNow();
  /** The frames of each logging call that has reported it. Empty if a framework or `ffdc.log` was first. */
  readonly calls: string[] = [];
  /** The request whose answer decides. */
  served: TrackedRequest | undefined;
  /** That request's status had been sent before the failure. */
  isAfterStatus = false;

  constructor(seen: SeenError, state: Failure['state'], isCopy = false) {
    [this.errors, this.state, this.isCopy] = [[seen], state, isCopy];
  }

  get pending(): PendingFailure | undefined {
    return typeof this.state === 'string' ? undefined : this.state;
  }

  /** Adds an error that has just been reported, and returns the failure's own entry for it. */
  addError(seen: SeenError): SeenError {
    const { errors } = this;
    const known = errors.find(({ id }) => id === seen.id);
    if (known && known !== seen) known.hold(seen.value);
    if (!known && errors.push(seen) > MAX_ERRORS) errors.splice(1, 1);
    return known ?? seen;
  }
}
