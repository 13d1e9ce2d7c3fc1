import { types } from 'node:util';
import type { CodeSecrets, Variable } from '../../../capture/incident/locals.js';
import { collectionOf, fieldsOf } from '../../../render/children.js';
import { firstKeysOf } from '../../../render/keys.js';
import { isDistinctive } from '../../../render/redaction/copies.js';
import { looksRandom, type SecretNames } from '../../../render/redaction/names.js';
import type { Redactor } from '../../../render/redaction/redactor.js';
import { firstItems, isReadable, property } from '../../../render/reflect.js';
import type { FrameSnapshot } from '../snapshot.js';
import { flowAround, mayShowSecrets } from './parsed-code.js';
import { type Joined, type Scope, Slot, stringIn, variableIn } from './scopes.js';
import { type Reason, secretSlots } from './spread.js';
import { boundSecrets } from './statements.js';

/** The fields by which a key is known among objects: a JWK, crypto-js's bytes, and the options of `node:crypto`. */
const KEY_FIELDS = ['kty', 'sigBytes', 'key'];
const NO_SECRET_TEXT = /^(?:\d{0,3}|undefined|null|true|false|\[object \w+\])$/;

/** The values that a frame's code shows to be secret. `variables` are by their names in the code that runs. */
export function frameSecrets(
  frame: FrameSnapshot,
  variables: ReadonlyMap<string, Variable>,
  stack: readonly FrameSnapshot[],
  redactor: Redactor,
  isSecret: (variable: Variable) => boolean,
): CodeSecrets {
  try {
    return secretsInCode(frame, variables, stack, redactor, isSecret);
  } catch {
    // With no memory, stack or file descriptor to parse the code, whatever looks like a key is taken for one.
    const values = [...variables.values()].map(({ value }) => value);
    return {
      keys: values.filter((one) => (typeof one === 'string' ? looksRandom(one) : ArrayBuffer.isView(one))),
      others: [],
    };
  }
}

function secretsInCode(...[frame, variables, stack, redactor, isSecret]: Parameters<typeof frameSecrets>): CodeSecrets {
  const code = frame.code();
  if (![...variables.values()].some(isSecret) && !mayShowSecrets(code, redactor.names)) return { keys: [], others: [] };
  const { flow, scope, isWhole } = flowAround(code, frame.extent);
  const variableOf = (slot: Slot): Variable | undefined =>
    slot.owner && !(slot.owner instanceof Slot) && variableIn(scope, slot.name) === slot
      ? variables.get(slot.name)
      : undefined;
  const read = (slot: Slot): unknown => {
    const { name, owner } = slot;
    if (!(owner instanceof Slot)) return variableOf(slot)?.value ?? (name === 'process' ? process : undefined);
    return name.startsWith('#') ? variableOf(owner)?.privateFields?.[name] : property(read(owner), name);
  };
  const own = flow.moves.filter((move) => move.scope === scope).map(({ node }) => node);
  const others = boundSecrets(own, (node) => read(flow.expressions.slotOf(node, scope)), redactor);
  const known = [...variables].flatMap(([name, variable]) => (isSecret(variable) ? [variableIn(scope, name)] : []));
  const running = stack.flatMap((other): Scope[] =>
    other !== frame && other.code() === code && isWhole ? [flowAround(code, other.extent).scope] : [],
  );
  const keys: unknown[] = [];
  for (const [slot, reasons] of secretSlots(flow, redactor.names, known, running)) {
    const [value, literal] = [read(slot), slot.owner ? undefined : stringIn(slot.definition?.node)];
    for (const reason of reasons) {
      if (reason.kind !== 'key') others.push(...secretsIn(value, reason, redactor.names));
      else if (literal) redactor.learn(literal);
      else if (isKey(slot.name, value)) keys.push(value);
    }
  }
  return { keys, others };
}

function isKey(name: string, value: unknown): boolean {
  if (/public/i.test(name)) return false;
  if (!isReadable(value)) return typeof value === 'number' || (typeof value === 'string' && value !== '');
  const isKeyRing = Array.isArray(value) || /keys$/i.test(name) || holdsOnlyKeys(value);
  return isBytes(value) || isKeyRing || KEY_FIELDS.some((field) => Object.hasOwn(value, field));
}

/** A Map or an object that a key is picked from, whose first values are all bytes or random strings. */
function holdsOnlyKeys(holder: object): boolean {
  const { total, at } = collectionOf(holder) ?? fieldsOf(holder, firstKeysOf(holder, 8), undefined, false);
  const values = Array.from({ length: Math.min(total, 8) }, (_, index) => at(index).value);
  return total > 0 && values.every((one) => (typeof one === 'string' ? looksRandom(one) : isBytes(one)));
}

function isBytes(value: unknown): boolean {
  return ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value);
}

function secretsIn(value: unknown, { name, kind, joined }: Reason, names: SecretNames): unknown[] {
  if (joined) {
    const part = typeof value === 'string' ? partOf(value, joined) : '';
    if (NO_SECRET_TEXT.test(part) || !names.hides(name, part)) return [];
    // A short or plain secret is not searched for, so the whole text goes.
    return [part.length >= 6 && isDistinctive(part) ? part : value];
  }
  const isWhole = kind === 'derived' && isReadable(value);
  if (typeof value !== 'string' && !isBytes(value) && !isWhole) return [];
  return names.hides(name, firstItems(value, 1)?.[0] ?? value) ? [value] : [];
}

/** The text that stands where the secret was joined in. Empty if the text was made in another way. */
function partOf(text: string, { literals, at }: Joined): string {
  const after = literals[at + 1] ?? '';
  const [first = '', last = ''] = [literals[0], literals.at(-1)];
  if (!text.startsWith(first) || !text.endsWith(last)) return '';
  let start = first.length;
  for (const literal of literals.slice(1, at + 1)) {
    if (!text.includes(literal, start)) return '';
    start = text.indexOf(literal, start) + literal.length;
  }
  const isLast = at === literals.length - 2 || after === '';
  return text.slice(start, Math.max(start, isLast ? text.length - last.length : text.indexOf(after, start)));
}
