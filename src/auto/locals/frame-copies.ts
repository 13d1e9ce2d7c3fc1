import type { Variable } from '../../capture/incident/locals.js';
import type { ValueCopier } from '../../render/copy/copier.js';
import { isEverything, pathsIn } from './paths.js';
import type { PrivateFields } from './private-fields.js';
import type { FrameSnapshot } from './snapshot.js';
import { isCode } from './variables.js';

const MAX_WORDS = 600;
const MAX_PATHS = 18;

/**
 * A frame whose values are copies. It is not known yet which statement failed, so what any of its statements picks out
 * of a variable is copied too.
 */
export function copyFrame(
  frame: FrameSnapshot,
  error: unknown,
  copier: ValueCopier,
  fields: PrivateFields,
): FrameSnapshot {
  const scopes = frame.scopes.map((scope) => ({
    ...scope,
    variables: scope.variables.filter(
      ([, value]) => value !== error && !isEverything(value) && !isCode(value, scope.kind),
    ),
  }));
  const self = isEverything(frame.self) || typeof frame.self === 'function' ? undefined : frame.self;
  const named: [string, unknown][] = [...scopes.flatMap(({ variables }) => variables), ['this', self]];
  const byName = new Map(
    named.toReversed().map(([name, value]): [string, Variable] => [name, { name, value, aliases: [], isShown: true }]),
  );
  const paths = pathsIn(wordsOf(frame), byName, fields.of, MAX_PATHS);
  const shown = [...paths.map(({ value }) => value), ...named.map(([, value]) => value)];
  const privateFields = shown.flatMap((value) => [[value, fields.of(value)] as const].filter(([, found]) => found));
  const steps = paths.flatMap((path) => path.steps?.flatMap(({ holder, key }) => [holder, key]) ?? []);
  // As items of one list, the values take turns, and long lists among them are cut as an incident cuts them.
  const originals = [...shown, ...privateFields.map(([, found]) => found), ...steps];
  const copied = copier.copy(originals, -1) as unknown[];
  const copies = new Map(originals.map((value, at) => [value, at in copied ? copied[at] : copier.copy(value)]));
  const copyOf = <Value>(value: Value): Value => copies.get(value) as Value;
  return {
    ...frame,
    self: copyOf(self),
    scopes: scopes.map((scope) => ({
      ...scope,
      variables: scope.variables.map(([name, value]) => [name, copyOf(value)]),
    })),
    copied: {
      paths: paths.map((path) => ({
        ...path,
        value: copyOf(path.value),
        steps: path.steps?.map(({ holder, key }) => ({ holder: copyOf(holder), key: copyOf(key) })) ?? [],
      })),
      privateFields: new Map(privateFields.map(([value, found]) => [copyOf(value), copyOf(found ?? {})])),
      secrets: copier.secrets,
    },
  };
}

function wordsOf({ range, at, code }: FrameSnapshot): string[] {
  const words: string[] = [];
  const extent = range ?? { start: [at?.[0] ?? 1, 1], end: [at?.[0] ?? 1, 1000] };
  for (const { text } of code().text.tokens(extent)) if (words.push(text) === MAX_WORDS) break;
  return words;
}
