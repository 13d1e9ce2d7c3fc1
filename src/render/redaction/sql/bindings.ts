import { firstItems, isReadable, ownProperty } from '../../reflect.js';
import type { SecretNames } from '../names.js';
import { isSecretValue, literalValue, type Statement } from './statement.js';
import type { SqlToken } from './tokens.js';

/** Called for each secret bound value. `isNamed` is false if it is masked only because its column is unknown. */
export type OnBound = (holder: object, key: string | number, isNamed: boolean) => void;

const MAX_ROWS = 10_000;
const PREFIXES = ['', '$', ':', '@', 'p'];

/** Finds the values in `bound` that go to a secret column. `bound` is a list, an object, or a list of such rows. */
export function findBound(statement: Statement, bound: object, names: SecretNames, onBound: OnBound): void {
  const first = Array.isArray(bound) ? ownProperty(bound, 0) : undefined;
  const isRow = isReadable(first) && (Array.isArray(first) ? first.length === statement.count : statement.count > 1);
  const holdsRows = isRow && ((bound as unknown[]).length !== statement.count || Array.isArray(first));
  const rows = holdsRows ? firstItems(bound, MAX_ROWS / Math.ceil(1 + statement.values.length / 10)) : undefined;
  for (const holder of [bound, ...(rows ?? []).filter(isReadable)]) {
    // With as many rows as placeholders, each row may instead be an array bound to one placeholder. Try both.
    if (holder !== bound || !holdsRows || (bound as unknown[]).length === statement.count)
      findInRow(statement, holder, names, onBound);
  }
}

function findInRow({ values, slots, bulk }: Statement, holder: object, names: SecretNames, onBound: OnBound): void {
  const keyOf = (token: SqlToken): string | number | undefined => {
    const slot = slots.get(token);
    if (!slot || Array.isArray(holder)) return slot?.index;
    const keys = [...PREFIXES.map((prefix) => prefix + slot.name), slot.index];
    return keys.find((key) => Object.hasOwn(holder, key));
  };
  const boundTo = (token: SqlToken): unknown => ownProperty(holder, keyOf(token) ?? -1);
  const meaningOf = (token: SqlToken): unknown => literalValue(token) ?? contentOf(boundTo(token))[0];
  for (const value of values) {
    const key = keyOf(value.token);
    if (key !== undefined && isSecretValue(value, meaningOf, names))
      onBound(holder, key, (value.column ?? value.namedBy) !== undefined);
  }
  for (const [token, columns] of bulk) {
    for (const row of (firstItems(boundTo(token), MAX_ROWS) ?? []).filter(isReadable)) {
      firstItems(row, columns.length || 1000)?.forEach((item, at) => {
        if (isSecretValue({ token, column: columns[at] }, () => item, names)) onBound(row, at, columns.length > 0);
      });
    }
  }
}

/** The contents of a bound value: the value itself, a list's items, or the `value` of a typed parameter. */
export function contentOf(value: unknown): unknown[] {
  if (!isReadable(value)) return [value];
  return firstItems(value, 100) ?? [ownProperty(value, 'value') ?? ownProperty(value, 'val') ?? value];
}
