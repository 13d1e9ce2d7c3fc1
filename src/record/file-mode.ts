/** Whether `value` is permissions that let the owner read and write. */
export function isMode(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0o600 && (value as number) <= 0o777;
}

/** JSON has no octal numbers, so there a mode may be a string such as `"0640"`. Any other value stays as it is. */
export function octalMode(value: unknown): unknown {
  return typeof value === 'string' && /^(?:0o?)?[0-7]{3}$/.test(value) ? Number(`0o${value.slice(-3)}`) : value;
}
