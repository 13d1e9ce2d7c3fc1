import type { SecretNames } from '../../../render/redaction/names.js';
import type { DataFlow } from './data-flow.js';
import type { Joined, Link, Scope, Slot } from './scopes.js';

/** Why a slot is secret. */
export interface Reason {
  /** The name that says so. Some names, such as `session`, make only some kinds of value secret. */
  name: string;
  /** It has that name, or is a key, or ends up under that name, or is made of a secret. */
  kind: 'named' | 'key' | 'handed' | 'derived';
  /** Only this part of its text is secret. */
  joined?: Joined | undefined;
}

/** Objects whose every field is secret. A field of another, such as `token.userId`, is judged by its own name. */
const HOLDS_SECRETS = /(?:cookies?|secrets)$/i;
/** What is joined into one of these is secret. Into another name, such as `sessionKey`, an id may be joined. */
const HEADER = /(?:authorization|cookie)$/i;
const NO_CONTENT = /^(?:length|size|byteLength|index)$/;
const MAX_REASONS = 8;

/**
 * Finds the slots that are secret: those that end up as a key or under a secret name, and all that is made of them.
 * `known` hold a value that is masked elsewhere. `running` are the functions whose frames the incident has.
 */
export function secretSlots(
  { expressions, scopes, keys }: DataFlow,
  names: SecretNames,
  known: readonly Slot[],
  running: readonly Scope[],
): Map<Slot, Reason[]> {
  const found = new Map<Slot, Reason[]>();
  const add = (slot: Slot, reason: Reason): boolean => {
    const reasons = found.get(slot) ?? [];
    const isSame = ({ name, kind, joined }: Reason): boolean =>
      name === reason.name && kind === reason.kind && joined === reason.joined;
    if (reasons.length >= MAX_REASONS || reasons.some(isSame)) return false;
    found.set(slot, [...reasons, reason]);
    return true;
  };
  const follow = (side: 'from' | 'into', step: (link: Link, reason: Reason) => Reason | undefined): void => {
    const queue = [...found].flatMap(([slot, reasons]) => reasons.map((reason) => ({ slot, reason })));
    for (const { slot, reason } of queue)
      for (const link of slot[side]) {
        const next = step(link, reason);
        if (next && add(link[side], next)) queue.push({ slot: link[side], reason: next });
      }
  };

  for (const slot of keys) add(slot, { name: 'secret', kind: 'key' });
  for (const slot of [
    ...expressions.named,
    ...[...scopes.values()].flatMap(({ variables }) => [...variables.values()]),
  ])
    if (/^(?:secret|likely|opaque)$/.test(names.secrecyOf(slot.name))) add(slot, { name: slot.name, kind: 'named' });
  follow('from', ({ how }, { name, kind }) => {
    const isWhole = how === 'converted' || how === 'encoded' || (typeof how === 'object' && HEADER.test(name));
    if (kind === 'key') return how === 'cut' || how === 'field' || how === 'result' ? undefined : { name, kind };
    const isHanded = how === 'same' || how === 'argument' || (isWhole && names.secrecyOf(name) === 'secret');
    return isHanded ? { name, kind: 'handed' } : undefined;
  });
  for (const slot of expressions.madeWithKey) add(slot, { name: 'secret', kind: 'derived' });
  for (const slot of known) add(slot, { name: 'secret', kind: 'named' });
  // A function's result is followed before its arguments, or one call with a secret would mask the results of all.
  follow('into', (link, reason) => (link.how === 'argument' ? undefined : onwards(link, reason)));
  const isOtherCall = ({ into, scope }: Link): boolean =>
    !running.includes(scope) && into.from.some((link) => link.how === 'argument' && running.includes(link.scope));
  follow('into', (link, reason) =>
    link.how === 'result' || (link.how === 'argument' && isOtherCall(link)) ? undefined : onwards(link, reason),
  );
  return found;
}

function onwards({ how, into }: Link, reason: Reason): Reason | undefined {
  const { name, kind, joined } = reason;
  const derived = { name, kind: 'derived' } as const;
  // A default such as `undefined` is handed to a password and to much else.
  if (how === 'same' && kind === 'handed') return undefined;
  if (how === 'same' || how === 'argument' || how === 'result') return kind === 'key' ? derived : reason;
  if (how === 'encoded') return derived;
  if (joined) return how === 'converted' ? reason : undefined;
  if (how !== 'field') return typeof how === 'object' ? { ...derived, joined: how } : derived;
  return (kind === 'derived' || HOLDS_SECRETS.test(name)) && !NO_CONTENT.test(into.name) ? derived : undefined;
}
