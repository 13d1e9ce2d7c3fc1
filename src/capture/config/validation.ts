import { visible } from '../../print/text.js';

interface Expectation {
  expected: string;
  test(value: unknown): boolean;
}

/** What a field must be, or the rules of its own fields. */
export type Rule = Expectation | { [field: string]: Rule };

export function expecting(expected: string, test: (value: unknown) => boolean): Expectation {
  return { expected, test };
}

export const aFunction: Expectation = expecting('a function', (value) => typeof value === 'function');

export function isRegExp(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object RegExp]';
}

export function wholeNumber(min: number, max: number): Expectation {
  const range = max === Infinity ? `of at least ${min}, or Infinity` : `from ${min} to ${max}`;
  return expecting(`a whole number ${range}`, (value) => {
    return typeof value === 'number' && value >= min && value <= max && Math.floor(value) === value;
  });
}

export function listOf(items: string, test: (item: unknown) => boolean): Expectation {
  return expecting(`an array of ${items}`, (value) => Array.isArray(value) && value.every(test));
}

/** Checks an object of optional fields. A field that `rules` lacks is reported as a misspelling. */
export function checkFields(value: unknown, rules: Record<string, Rule>, noun: string, path = ''): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw wrong(
      path ? `${noun} "${path}"` : `${noun}s`,
      `an object with any of ${Object.keys(rules).join(', ')}`,
      value,
    );
  }
  for (const [name, field] of Object.entries(value)) {
    const fullName = path ? `${path}.${name}` : name;
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!rule)
      throw new TypeError(`ffdc: there is no ${noun} "${fullName}". Use one of: ${Object.keys(rules).join(', ')}.`);
    if (field === undefined) continue;
    if (typeof rule.test === 'function') check(field, rule as Expectation, `${noun} "${fullName}"`);
    else checkFields(field, rule as Record<string, Rule>, noun, fullName);
  }
}

export function check(value: unknown, { expected, test }: Expectation, what: string): void {
  if (!test(value)) throw wrong(what, expected, value);
}

function wrong(what: string, expected: string, value: unknown): TypeError {
  return new TypeError(`ffdc: ${what} must be ${expected}, but got ${describe(value)}.`);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return `the string '${visible(value.slice(0, 60))}'`;
  if (Array.isArray(value))
    return value.length === 0
      ? 'an empty array'
      : `an array of ${[...new Set(value.map((item) => typeof item))].join(' and ')} values`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
