/** A check returns the path to the first wrong field, `''` if the value itself is wrong, or undefined if all is well. */
export type Check = (value: unknown, depth: number) => string | undefined;

export function is(test: (value: unknown) => boolean): Check {
  return (value) => (test(value) ? undefined : '');
}

export const anyString: Check = is((value) => typeof value === 'string');
export const anyNumber: Check = is((value) => typeof value === 'number');
export const count: Check = is((value) => Number.isSafeInteger(value) && (value as number) >= 0);

export function matching(pattern: RegExp): Check {
  return is((value) => typeof value === 'string' && pattern.test(value));
}

export function optional(check: Check): Check {
  return (value, depth) => (value === undefined ? undefined : check(value, depth));
}

export function nullable(check: Check): Check {
  return (value, depth) => (value === null ? undefined : check(value, depth));
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Fields that the shape does not name are allowed: a later release may add some. */
export function shape(fields: Record<string, Check>): Check {
  return (value, depth) => {
    if (!isObject(value)) return '';
    for (const name in fields) {
      const fault = fields[name]?.(value[name], depth + 1);
      if (fault !== undefined) return `.${name}${fault}`;
    }
    return undefined;
  };
}

export function listOf(check: Check): Check {
  return (value, depth) => {
    if (!Array.isArray(value)) return '';
    for (let index = 0; index < value.length; index++) {
      const fault = check(value[index], depth + 1);
      if (fault !== undefined) return `[${index}]${fault}`;
    }
    return undefined;
  };
}

export function mapOf(check: Check, names?: RegExp): Check {
  return (value, depth) => {
    if (!isObject(value)) return '';
    for (const name in value) {
      const fault = names && !names.test(name) ? '' : check(value[name], depth + 1);
      if (fault !== undefined) return `.${name}${fault}`;
    }
    return undefined;
  };
}
