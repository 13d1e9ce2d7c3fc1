/** The option `redact` of a package.json, in which a RegExp is written as a string: `"/acct-\\d+/i"`. Nothing is checked. */
export function revivedRedact(declared: Record<string, unknown>): Record<string, unknown> {
  const each = (list: unknown, revive: (text: string) => unknown): unknown =>
    Array.isArray(list) ? list.map((item) => (typeof item === 'string' ? revive(item) : item)) : list;
  return {
    ...declared,
    names: each(declared.names, (text) => regExpLiteral(text) ?? text),
    patterns: each(declared.patterns, (text) => regExpLiteral(text) ?? new RegExp(text)),
  };
}

function regExpLiteral(text: string): RegExp | undefined {
  const [, source, flags] = /^\/(.+)\/([a-z]*)$/s.exec(text) ?? [];
  return source === undefined ? undefined : new RegExp(source, flags);
}
