import { bsonValue } from './bson.js';
import { DATES, temporalValue } from './dates.js';
import type { LibraryValue } from './library-value.js';
import { NUMBERS } from './numbers.js';

const CLASSES = [...NUMBERS, ...DATES];

/** The text of a library's id, number or date. It is computed from the fields, since `toString` must not run. */
export function libraryValue(value: object, prototypes: readonly object[]): LibraryValue | undefined {
  let literal = bsonValue(value, prototypes);
  for (const [field, format] of CLASSES) if (!literal && Object.hasOwn(value, field)) literal = format(value);
  return literal ?? temporalValue(value, prototypes);
}
