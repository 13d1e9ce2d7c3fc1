import type { NotePoint } from '../plan.js';
import type { Binding } from './model.js';
import type { Readable } from './plan-builder.js';
import { MAX_VISIBLE, ownVariable, withVariables } from './variables.js';

/** What holds at one place in a function. */
export interface Place {
  /** The variables that can be read there, and those of them that no catch block around it hands over. */
  visible: readonly Readable[];
  unnoted: readonly Readable[];
  /** The note point that an error from there reaches first. */
  point: NotePoint | undefined;
  /** Whether an error can go to that point by a `break`, which is far quicker than a throw, with nothing else changed. */
  mayBreak: boolean;
  /** How many inserted `try` blocks are around it, and whether one of the application's is. */
  depth: number;
  isInTry: boolean;
}

/** The place after some declarations. */
export function after(bindings: readonly Binding[], place: Place): Place {
  if (bindings.length === 0) return place;
  const added = bindings
    .filter(({ isCode }) => !isCode)
    .slice(-MAX_VISIBLE)
    .map(ownVariable);
  const { visible, unnoted } = before(bindings, place);
  return { ...place, visible: withVariables(visible, added), unnoted: withVariables(unnoted, added) };
}

/** The place in a block that has these declarations, which hide outer variables even before they have run. */
export function before(bindings: readonly Binding[], place: Place): Place {
  if (bindings.length === 0) return place;
  const hidden = new Set(bindings.map(({ name }) => name));
  const isSeen = ({ name }: Readable): boolean => !hidden.has(name);
  return { ...place, visible: place.visible.filter(isSeen), unnoted: place.unnoted.filter(isSeen) };
}
