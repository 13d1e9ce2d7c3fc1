import type { Code } from './code.js';
import type { Extent, Token } from './script-text.js';

/**
 * The names that a scope's variables have in the source, by their names in the code that runs; the likeliest first.
 * A minifier uses one short name again in inner functions, so the use that is least deep in brackets is taken for the
 * declaration.
 */
export function sourceNames({ text, map }: Code, scope: Extent, names: ReadonlySet<string>): Map<string, string[]> {
  const uses = new Map<string, { name: string; depth: number }[]>();
  if (!map) return new Map();
  let previous: Token | undefined;
  const take = (token: Token, isArrowParameter: boolean): void => {
    if (!names.has(token.text)) return;
    const name = map.originalPosition(...token.at)?.name;
    const isFirst = token.at[0] === scope.start[0] && token.at[1] === scope.start[1];
    const depth = token.depth + (isArrowParameter && !isFirst ? 1 : 0);
    const known = uses.get(token.text) ?? [];
    const same = known.find((use) => use.name === name);
    if (same) same.depth = Math.min(same.depth, depth);
    else if (name) uses.set(token.text, [...known, { name, depth }]);
  };
  for (const token of text.tokens(scope)) {
    if (previous) take(previous, token.text === '=>');
    previous = token;
  }
  if (previous) take(previous, false);
  return new Map(
    Array.from(uses, ([generated, found]) => {
      const least = Math.min(...found.map(({ depth }) => depth));
      // Destructuring puts a declaration one bracket further in.
      const likely = found.filter(({ depth }) => depth <= least + 1).sort((a, b) => a.depth - b.depth);
      return [generated, likely.map(({ name }) => name)];
    }),
  );
}
