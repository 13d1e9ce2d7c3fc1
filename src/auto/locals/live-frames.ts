import { comparePositions, type LiveFrame, type Place, type Position } from '../../capture/incident/locals.js';
import type { SourceMapping } from '../../capture/stacks/source-map.js';
import type { Frame } from '../../record/value.js';
import type { PrivateFields } from './private-fields.js';
import { type Extent, WHOLE_SCRIPT } from './script-text.js';
import { frameSecrets } from './secrets/frame-secrets.js';
import type { FrameSnapshot, NotedRange } from './snapshot.js';
import { variablesOf } from './variables.js';

/** Gives noted frames their positions from the error's stack, and tells which of them were awaiting it. */
export function locatedFrames(frames: readonly FrameSnapshot[], stack: readonly Frame[]): FrameSnapshot[] {
  let next = 0;
  const located = frames.map((frame): FrameSnapshot & { isInStack?: boolean } => {
    const range = frame.range as NotedRange;
    for (let index = next; index < stack.length; index++) {
      const at = positionIn(frame, range, stack[index] as Frame);
      if (!at) continue;
      next = index + 1;
      return { ...frame, at, isAwaiting: stack[index]?.async ? true : undefined, isInStack: true };
    }
    return range.awaits ? { ...frame, at: range.awaitAt, isAwaiting: true } : frame;
  });
  // An error that is thrown away from where it was made has the variables of the throw.
  const [made, thrower] = located;
  return made?.range?.kind === 'new' && thrower?.range?.kind === 'throw' && !thrower.isInStack
    ? located.slice(1)
    : located;
}

/** Reads one of a stack's frames for an incident. */
export function liveFrame(frame: FrameSnapshot, stack: readonly FrameSnapshot[], fields: PrivateFields): LiveFrame {
  const code = frame.code();
  const { file } = code.frame;
  const at = frame.at ?? frame.range?.start ?? [1, 1];
  const generated: Place = { file, at, ...(frame.extent ?? WHOLE_SCRIPT) };
  const original = code.map && originalPlace(generated, code.map);
  // A loader that compiles in memory keeps the file's name, and only the source's lines are found in that file.
  const [line, column] = frame.at ? (original && original.file === file ? original.at : at) : [];
  const { variables, byName } = variablesOf(frame, at, frame === stack[0], fields);
  return {
    frame: { function: frame.name || undefined, ...code.frame, line, column, async: frame.isAwaiting },
    places: original ? [original, generated] : [generated],
    variables,
    secrets: frame.copied?.secrets,
    secretsInCode: (redactor, isSecret) => frameSecrets(frame, byName, stack, redactor, isSecret),
  };
}

/** The place in the range that a stack's frame names, by its position in the source or in the code that ran. */
function positionIn(
  { code }: FrameSnapshot,
  range: NotedRange,
  { file, line = 0, column = 0 }: Frame,
): Position | undefined {
  const { frame, map, text } = code();
  const isOwn = (at: Position): boolean => isInside(at, range) && !range.functions.some((inner) => isInside(at, inner));
  const isMapped = map !== undefined && map.originalPosition(...range.start)?.file === file;
  if (!isMapped) return file === frame.file && isOwn([line, column]) ? [line, column] : undefined;
  let nearest: { at: Position; distance: number } | undefined;
  for (const { at } of text.tokens(range)) {
    const origin = map.originalPosition(...at);
    const distance = origin?.line === line && origin.file === file ? Math.abs(origin.column - column) : Infinity;
    if (distance < (nearest?.distance ?? Infinity)) nearest = { at, distance };
  }
  return nearest && isOwn(nearest.at) ? nearest.at : undefined;
}

function isInside(at: Position, { start, end }: Extent): boolean {
  return comparePositions(start, at) <= 0 && comparePositions(at, end) < 0;
}

function originalPlace({ at, start, end }: Place, map: SourceMapping): Place | undefined {
  const origin = map.originalPosition(...at);
  if (!origin) return undefined;
  const lineOf = (position: Position): number => {
    const bound = map.originalPosition(...position);
    return bound?.file === origin.file ? bound.line : origin.line;
  };
  return {
    file: origin.file,
    at: [origin.line, origin.column],
    start: [Math.min(origin.line, lineOf(start)), 1],
    end: [Math.max(origin.line, lineOf([end[0], end[1] - 1])), Infinity],
  };
}
