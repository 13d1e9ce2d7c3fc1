import type { NotePoint } from '../plan.js';
import type { Binding } from './model.js';
import type { Readable } from './plan-builder.js';
import { withOwn, without } from './variables.js';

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
  const { point, mayBreak, depth, isInTry } = place;
  const visible = withOwn(without(place.visible, bindings), bindings);
  return { visible, unnoted: withOwn(without(place.unnoted, bindings), bindings), point, mayBreak, depth, isInTry };
}

/** The place in a block that has these declarations, which hide outer variables even before they have run. */
export function before(bindings: readonly Binding[], place: Place): Place {
  if (bindings.length === 0) return place;
  const { point, mayBreak, depth, isInTry } = place;
  const visible = without(place.visible, bindings);
  return { visible, unnoted: without(place.unnoted, bindings), point, mayBreak, depth, isInTry };
}
