import { bsonValue } from './bson.js';
import { DATES, temporalValue } from './dates.js';
import { NUMBERS } from './numbers.js';
import type { Spelled } from './spelled.js';

const CLASSES = [...NUMBERS, ...DATES];

/** The value of a library's id, amount or date. It is worked out from the fields, since `toString` must not run. */
export function libraryValue(value: object, prototypes: readonly object[]): Spelled | undefined {
  let spelled = bsonValue(value, prototypes);
  for (const [field, spell] of CLASSES) if (!spelled && Object.hasOwn(value, field)) spelled = spell(value);
  return spelled ?? temporalValue(value, prototypes);
}
