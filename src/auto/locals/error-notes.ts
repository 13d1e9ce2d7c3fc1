import type { ErrorText } from '../../capture/failures/seen-error.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import type { NotePoint, PlannedFunction } from '../rewriting/plan.js';
import type { FoundPoint } from '../rewriting/scripts.js';
import { codeOf } from './code.js';
import { type Extent, WHOLE_SCRIPT } from './script-text.js';
import { type FrameSnapshot, MAX_FRAMES, type ScopeSnapshot } from './snapshot.js';

/** One call of the note function. */
export interface Note extends FoundPoint {
  values: unknown[];
}

const MAX_POINTS = 100;
const SCOPE_KINDS = [
  ['o', 'own'],
  ['c', 'closure'],
  ['m', 'module'],
] as const;

/** What rewritten code has handed over for one throw of one error, as it passed from frame to frame. */
export class ErrorNotes {
  /** The error, while the notes hold the application's own values. */
  error: unknown;
  readonly isError: boolean;
  /** When they were last taken up, by the monotonic clock. Reading that at each note would take as long as the note. */
  heldAt = 0;
  /** The request that was being served. */
  request: TrackedRequest | undefined;
  /** Whether a note came before that request's answer. */
  isBeforeAnswer = false;
  /** Whether it has been thrown, and not only made or given to a function. */
  wasThrown = false;
  /** Whether an earlier throw of the same error has been noted. */
  isThrownAgain = false;
  /** The turn of the event loop in which the last note came. */
  turn = 0;
  /** The callback in which it came, as `executionAsyncId` tells. */
  asyncId = 0;
  /** The first frames, once their values are copies, and what is needed to keep those. */
  readonly copies: FrameSnapshot[] = [];
  stored: { id: unknown; text: ErrorText | undefined; at: number; bytes: number } | undefined;
  /** The frames that were running when the error was logged, if they have been looked for. */
  running: { frames: FrameSnapshot[]; areCallers: boolean } | undefined;
  /** The last throw statement. */
  lastThrow: FoundPoint | undefined;
  /** The note of the function that it has just left, if it has. */
  exit: Note | undefined;
  /** The frames of the logging calls that have quoted its message since its last note. */
  quotedBy: string[] | undefined;
  /** The notes of each further frame. */
  #frames: Note[][] = [];
  readonly #points: NotePoint[] = [];
  /** The function of the last frame, until the error has left it. */
  #inFunction: PlannedFunction | undefined;
  /** The first note point of the last frame. */
  #framePoint: NotePoint | undefined;
  /** A function that is no caller: it was given the error and only throws it on, or awaits it beside the last frame. */
  #passingOn: PlannedFunction | undefined;
  /** Where a note of the kind `more` belongs. */
  #open: Note[] | undefined;
  #isCaught = false;
  #isFrameEnded = false;
  /** Whether the last frame has had all its notes. */
  isComplete = false;

  constructor(error: unknown, isError: boolean, request: TrackedRequest | undefined) {
    this.isError = isError;
    this.error = error;
    this.request = request;
  }

  /** The first note point, which tells one kind of throw from another. */
  get origin(): NotePoint | undefined {
    return this.#points[0];
  }

  /** Whether a note is of a later throw of the same error, such as a constant one or a cached rejection. */
  isEndedBy({ point, script }: FoundPoint, turn: number): boolean {
    const { origin } = this;
    if (!origin || point.kind === 'more') return false;
    if (point.kind === 'new') return true;
    const isThrow = point.kind === 'throw' || point.kind === 'rethrow';
    // An error that is thrown where it was made has the values of the throw.
    if (isThrow && this.#points.length === 1 && origin.kind === 'new')
      return this.#inFunction === script.details.functions[point.owner];
    if (isThrow && (point === origin || (point.kind === 'throw' && origin.kind === 'throw'))) return true;
    return point.kind !== 'rethrow' && (this.#isCaught || turn !== this.turn) && this.#points.includes(point);
  }

  add(note: Note): void {
    const { point, script } = note;
    if (point.kind !== 'more')
      this.#isFrameEnded = point.kind === 'exit' || point.kind === 'catch' || point.kind === 'new';
    this.isComplete = this.#isFrameEnded && script.details.points[note.index + 1]?.kind !== 'more';
    if (point.kind === 'more') {
      this.#open?.push(note);
      return;
    }
    this.exit = point.kind === 'exit' ? note : undefined;
    const owner = script.details.functions[point.owner];
    const isThrow = point.kind === 'throw' || point.kind === 'rethrow';
    const { wasThrown } = this;
    this.wasThrown ||= point.kind !== 'new';
    if (isThrow) this.lastThrow = { script, point, index: note.index };
    if (this.#points.length < MAX_POINTS) this.#points.push(point);
    this.#isCaught = point.kind === 'catch';
    this.#open = undefined;
    const isBeside = point === this.#framePoint && awaitsOthers(note);
    if (((isThrow && wasThrown) || isBeside) && owner !== this.#inFunction) this.#passingOn = owner;
    if (owner === this.#passingOn) {
      if (point.kind === 'exit') this.#passingOn = undefined;
      return;
    }
    if (owner !== this.#inFunction) this.#framePoint = point;
    this.#open = owner === this.#inFunction ? this.#frames.at(-1) : this.#newFrame();
    this.#open?.push(note);
    if (point.kind === 'exit') this.#inFunction = undefined;
    else if (this.#open) this.#inFunction = owner;
  }

  /** Whether the last frame's function may still be running. */
  get isInLastFrame(): boolean {
    return this.#inFunction !== undefined;
  }

  get frameCount(): number {
    return this.copies.length + this.#frames.length;
  }

  /** The frames whose values are the application's own. */
  liveFrames(root: string): FrameSnapshot[] {
    return this.#frames.map((notes) => snapshotOf(notes, root));
  }

  dropValues(): void {
    this.#frames = [];
    this.error = this.#open = this.exit = undefined;
    if (this.running) this.running.frames = this.running.frames.filter(({ copied }) => copied);
  }

  #newFrame(): Note[] | undefined {
    if (this.frameCount >= MAX_FRAMES) return undefined;
    this.#frames.push([]);
    return this.#frames.at(-1);
  }
}

/** Whether the point awaits, and its function does not call itself there. Two calls of it are then no caller and callee. */
function awaitsOthers({ point }: FoundPoint): boolean {
  return point.awaitAt !== undefined && !point.namesOwner;
}

function snapshotOf(notes: readonly Note[], root: string): FrameSnapshot {
  const { script, point } = notes[0] as Note;
  const { functions } = script.details;
  const owner = functions[point.owner] as PlannedFunction;
  const extentOf = ({ start, end }: { start: number; end: number }): Extent => ({
    start: script.positionAt(start),
    end: script.positionAt(end),
  });
  const extent = owner.isModule ? undefined : extentOf(owner);
  const all = notes.flatMap(({ point: { scopes }, index, values }) =>
    (script.plan.names[index] as string)
      .split(',', values.length)
      .map((name, at) => ({ name, value: values[at], scope: scopes[at] })),
  );
  const scopes = SCOPE_KINDS.map(([letter, kind]): ScopeSnapshot => {
    const variables = all.filter(({ name, scope }) => scope === letter && name !== 'this');
    return { kind, extent: extent ?? WHOLE_SCRIPT, variables: variables.map(({ name, value }) => [name, value]) };
  });
  return {
    code: codeOf.bind(undefined, script, root),
    name: owner.name,
    extent,
    at: point.at === undefined ? undefined : script.positionAt(point.at),
    range: {
      ...extentOf(point),
      kind: point.kind === 'new' ? 'new' : point.kind.endsWith('throw') ? 'throw' : 'passed',
      awaits: point.awaitAt !== undefined,
      awaitAt: (point.awaitAt ?? -1) < 0 ? undefined : script.positionAt(point.awaitAt as number),
      functions: functions
        .filter((inner) => inner !== owner && inner.start >= point.start && inner.end <= point.end)
        .slice(0, 200)
        .map(extentOf),
    },
    self: all.find(({ name }) => name === 'this')?.value,
    scopes,
  };
}
