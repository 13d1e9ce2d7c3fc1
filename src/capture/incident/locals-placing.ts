import type { Frame } from '../../record/value.js';
import { isError } from '../../render/errors.js';
import { comparePositions, type LiveFrame, type LiveStack, type LocalsSource, type Place } from './locals.js';

/** A frame of an incident's stack, with its local variables if they were read. */
export type StackFrame = Frame & { live?: LiveFrame };

/** An incident's stacks, with the live frames in their places. */
export interface PlacedLocals {
  ofError: Map<unknown, StackFrame[]>;
  /** The frames that no error's own stack has: those of a logging call, or of a throw away from where it was made. */
  separate?: { at: LiveStack['at']; frames: StackFrame[] };
  all: LiveFrame[];
}

const MAX_LIVE_FRAMES = 20;

/**
 * Ways to match a stack's frame to a live one, the strictest first. An error is seldom made exactly where it is thrown.
 */
const FRAME_MATCHERS: ((position: Place['at'], place: Place) => boolean)[] = [
  (position, { at }) => comparePositions(position, at) === 0,
  (position, place) => position[0] === place.at[0] && isInside(position, place),
  isInside,
];

/** `links` are what was thrown and the errors that it leads to. */
export function placeLocals(
  source: LocalsSource,
  links: readonly unknown[],
  framesOf: (link: unknown) => Frame[],
  callFrames: () => Frame[],
): PlacedLocals {
  const placed: PlacedLocals = { ofError: new Map(), all: [] };
  for (const link of links) {
    const stack = placed.all.length < MAX_LIVE_FRAMES ? source.stackOf(link) : undefined;
    if (!stack) continue;
    const { at, frames: live, awaiting } = stack;
    const own = at === 'throw' ? merged(framesOf(link), live) : undefined;
    if (!own && live.length > 0 && !placed.separate && (at === 'throw' || link === links[0])) {
      placed.separate = { at, frames: (at === 'call' && merged(callFrames(), live)) || live.map(asStackFrame) };
      placed.all.push(...placed.separate.frames.flatMap((frame) => frame.live ?? []));
    }
    // A thrown value that is no Error has no stack to add the awaiting callers to.
    const frames = isError(link) ? withAwaiting(own ?? framesOf(link), awaiting) : [];
    placed.ofError.set(link, frames);
    placed.all.push(...frames.flatMap((frame) => frame.live ?? []));
  }
  return placed;
}

/** Puts each live frame beside its frame of the stack. Undefined if the two have no frame in common. */
function merged(frames: readonly Frame[], liveFrames: readonly LiveFrame[]): StackFrame[] | undefined {
  const result: StackFrame[] = [...frames];
  let next = 0;
  let unplaced: LiveFrame[] = [];
  for (const live of liveFrames) {
    const index = indexOf(live, frames, next);
    if (index < 0) unplaced.push(live);
    else {
      result[index] = { ...frames[index], live };
      next = index + 1;
      unplaced = [];
    }
  }
  if (next === 0) return undefined;
  // An error's stack ends after ten frames or so, which a library between two of the application's soon uses up.
  const isCutShort = frames.length >= Error.stackTraceLimit && !frames.slice(next).some(({ app }) => app);
  return isCutShort ? result.concat(unplaced.map(asStackFrame)) : result;
}

/** An error that was made in a callback, as a driver's is, has none of the awaiting callers in its own stack. */
function withAwaiting(frames: readonly StackFrame[], awaiting: readonly LiveFrame[]): StackFrame[] {
  const result = [...frames];
  let next = 0;
  for (const live of awaiting) {
    const index = result.findIndex(
      ({ file, line = 0, column = 0, live: taken }, at) =>
        at >= next && !taken && live.places.some((place) => place.file === file && isInside([line, column], place)),
    );
    if (index >= 0) {
      result[index] = { ...result[index], live };
      next = index + 1;
    } else next = result.push(asStackFrame(live));
  }
  return result;
}

function indexOf({ places }: LiveFrame, frames: readonly Frame[], from: number): number {
  for (const matches of FRAME_MATCHERS) {
    const index = frames.findIndex(
      ({ file, line = 0, column = 0, async }, at) =>
        at >= from && !async && places.some((place) => place.file === file && matches([line, column], place)),
    );
    if (index >= 0) return index;
  }
  return -1;
}

function isInside(position: Place['at'], { start, end }: Place): boolean {
  return comparePositions(start, position) <= 0 && comparePositions(position, end) <= 0;
}

function asStackFrame(live: LiveFrame): StackFrame {
  return { ...live.frame, live };
}
