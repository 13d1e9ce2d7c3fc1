import { errorMessage, errorName, isError } from '../../render/errors.js';
import { firstKeysOf } from '../../render/keys.js';
import { classNameOf, isReadable, ownProperty, property, prototypesOf } from '../../render/reflect.js';
import type { Note } from '../locals/error-notes.js';

const JOB_FIELD = /attempt|retr[iy]|expire_?in|queue/i;
/** So many failed attempts may yet end well. A queue can go on retrying for days, so later ones count. */
const MAX_FORGIVEN = 2;

/** The job among a function's own variables, alone, as the first of a batch, or as the `job` of a helper. */
export function jobOf({ point, values }: Note): object | undefined {
  const own = values.filter((_, index) => point.scopes[index] === 'o');
  return own
    .flatMap((value) => (isReadable(value) ? [value, ownProperty(value, 0), ownProperty(value, 'job')] : []))
    .find(isJob);
}

function isJob(value: unknown): value is object {
  if (!isReadable(value) || !Object.hasOwn(value, 'id')) return false;
  if (!Object.hasOwn(value, 'data') && !Object.hasOwn(value, 'payload')) return false;
  return classNameOf(prototypesOf(value)).includes('Job') || JOB_FIELD.test(firstKeysOf(value, 40).join());
}

/** Whether the error only postpones the job, or the job says that this was an early attempt and not its last. */
export function isRetried(job: object | undefined, error: unknown): boolean {
  if (isError(error) && errorName(error) === 'UnrecoverableError') return false;
  // BullMQ's handlers throw errors such as `bullmq:movedToDelayed`.
  if (isError(error) && errorMessage(error)?.startsWith('bullmq:')) return true;
  const numberAt = (holder: unknown, key: string): number | undefined => {
    const value = property(holder, key);
    return typeof value === 'number' ? value : undefined;
  };
  // The fields of BullMQ and Bull, of pg-boss, and of Graphile Worker.
  const earlier =
    numberAt(job, 'attemptsMade') ?? numberAt(job, 'retryCount') ?? (numberAt(job, 'attempts') ?? Infinity) - 1;
  const attempts = numberAt(property(job, 'opts'), 'attempts') ?? numberAt(job, 'max_attempts') ?? 1;
  const retries = numberAt(job, 'retryLimit') ?? attempts - 1;
  return earlier < Math.min(retries, MAX_FORGIVEN);
}
