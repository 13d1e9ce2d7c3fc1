import { linkedErrors } from '../../render/causes.js';
import { isError } from '../../render/errors.js';
import { firstKeysOf } from '../../render/keys.js';
import { ownProperty } from '../../render/reflect.js';

const MAX_FIELDS = 20;

/** The error, its causes, and the errors that they keep in a field, such as GraphQL's `originalError`. */
export function errorsIn(error: unknown): object[] {
  const linked = linkedErrors(error);
  const fieldsOf = (link: object): unknown[] => firstKeysOf(link, MAX_FIELDS).map((key) => ownProperty(link, key));
  return [...linked, ...linked.flatMap(fieldsOf).filter(isError)];
}
