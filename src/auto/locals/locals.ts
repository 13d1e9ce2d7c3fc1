import { exceptionOf } from '../../capture/exception.js';
import type { LiveStack, LocalsSource } from '../../capture/incident/locals.js';
import { requireStackRoom } from '../../capture/stack-room.js';
import { callerText, framesText, parseErrorStack } from '../../capture/stacks/parse.js';
import { inspectorObstacle } from '../../integrations/inspector/connection.js';
import { type Paused, pauseHere } from '../../integrations/inspector/pause.js';
import { monotonicNow } from '../../providers/clock.js';
import { parseFrames } from '../../record/stacks/node-frames.js';
import { detached } from '../../record/text.js';
import type { Frame } from '../../record/value.js';
import { linkedErrors } from '../../render/causes.js';
import { isError } from '../../render/errors.js';
import { isOfFfdc } from '../own-files.js';
import { warnOfFailure } from '../packages/patch.js';
import { isOfProgram } from '../rewriting/loading/files.js';
import type { RewrittenScripts } from '../rewriting/scripts.js';
import type { Host } from '../watcher.js';
import { Allowance, Allowances } from './allowance.js';
import { frameLineOf, frameOfScript } from './code.js';
import type { ErrorNotes } from './error-notes.js';
import { liveFrame, locatedFrames } from './live-frames.js';
import type { NoteStore } from './note-store.js';
import { PrivateFields } from './private-fields.js';
import { runningFrames } from './running-frames.js';
import { type FrameSnapshot, MAX_FRAMES } from './snapshot.js';

/** Enough to reach the application through a logger and its adapter. */
const CALL_FRAMES = 40;
const PAUSE_WAIT_MS = 200;

/** The variables of one thread's errors: from notes for the frames that an error has left, and from a pause for the rest. */
export class Locals implements LocalsSource {
  /** Why no file is rewritten, if so. */
  obstacle: string | undefined;
  readonly #host: Host;
  readonly scripts: RewrittenScripts;
  readonly notes: NoteStore;
  /** Pauses take under 1% of the time, and errors that look the same are tried only now and then. */
  readonly #time = new Allowance(500, 0.008);
  readonly #tries = new Allowances<string>(5, 1 / 1000);
  #stall: { error: object; frames: FrameSnapshot[] } | undefined;

  constructor(host: Host, scripts: RewrittenScripts, notes: NoteStore) {
    [this.#host, this.scripts, this.notes] = [host, scripts, notes];
  }

  obtain(error: unknown, isAtCall: boolean): boolean {
    if (this.#stall) return this.#stall.frames.length > 0;
    try {
      if (isAtCall) this.#readRunningFrames(error);
      return this.#hasAny(error);
    } catch (failure) {
      warnOfFailure(this.#host, failure);
      return false;
    }
  }

  /** An older copy of the package calls this. */
  setWaiting(): void {}

  stackOf(thrown: unknown): LiveStack | undefined {
    const stall = this.#stall;
    const notes = stall ? undefined : this.#notesOf(thrown);
    const noted = notes ? locatedFrames([...notes.copies, ...notes.liveFrames(this.#root)], this.#stackOf(thrown)) : [];
    const running = stall && stall.error === thrown ? stall.frames : callersAfter(noted, notes);
    const all = [...noted, ...running].slice(0, MAX_FRAMES);
    if (all.length === 0) return undefined;
    // A thrown value that is no Error has no stack to add awaiting callers to.
    const firstAwaiting = isError(thrown) ? all.findIndex(({ isAwaiting }) => isAwaiting) : -1;
    const fields = new PrivateFields();
    try {
      const live = all.map((frame) => liveFrame(frame, all, fields));
      const awaiting = firstAwaiting < 0 ? [] : live.splice(firstAwaiting).filter(({ frame }) => frame.async);
      return {
        at: noted.length === 0 && notes?.running?.areCallers === false ? 'call' : 'throw',
        frames: live,
        awaiting,
      };
    } finally {
      fields.close();
    }
  }

  firstFrameOf(error: unknown): string | undefined {
    const found = this.notes.facts.firstPointOf(error);
    if (found) requireStackRoom();
    return found && frameLineOf(found, this.#root);
  }

  secretsOf(error: unknown): readonly string[] {
    return this.notes.facts.secretsOf(error);
  }

  explain(error: unknown): string | undefined {
    const files = new Set(this.#stackOf(error).map(({ file }) => file));
    for (const [name, reason] of this.#stall ? [] : this.scripts.left) {
      const { file } = frameOfScript(name, this.#root);
      if (files.has(file)) return `Local variables may be missing, since ${file} was not rewritten: ${reason}.`;
    }
    if (this.#stall ? this.#stall.frames.length > 0 : this.#hasAny(error)) return undefined;
    const reason =
      this.obstacle ??
      this.#leftFunction(error) ??
      (this.#stackOf(error).some(this.#isOfApplication) ? NOT_KEPT : inspectorObstacle());
    return `No local variables: ${reason ?? "none of the application's code was running when this was thrown or logged"}.`;
  }

  /** Stops copying for a moment, since a pause that came in the middle of a copy could not step out of it. */
  expectPause(): void {
    this.notes.resumeAt = monotonicNow() + PAUSE_WAIT_MS;
  }

  /** Takes the frames of a pause that the worker thread has caused. */
  framesOf(paused: Paused): FrameSnapshot[] {
    return runningFrames(paused, this.scripts, this.#root, this.#isOfApplication);
  }

  /** Gives a stall's error its frames while `work` runs. No pause is caused meanwhile: inside the worker's call it would never end. */
  withStall(error: object, frames: FrameSnapshot[], work: () => void): void {
    this.#stall = { error, frames };
    try {
      work();
    } finally {
      this.#stall = undefined;
    }
  }

  get #root(): string {
    return this.#host.internals.facts().application.root;
  }

  /** Whether a frame is the application's, or of the installed program that was started. */
  readonly #isOfApplication = (frame: Frame): boolean =>
    frame.package === undefined ? frame.app === true && !isOfFfdc(frame, this.#root) : isOfProgram(frame.package);

  #stackOf(error: unknown): Frame[] {
    return isError(error) ? parseErrorStack(error, this.#root).frames : [];
  }

  #notesOf(error: unknown): ErrorNotes | undefined {
    return this.notes.of(error) ?? this.notes.ofOriginal(error);
  }

  #hasAny(error: unknown): boolean {
    const hasFrames = (notes: ErrorNotes | undefined): boolean =>
      (notes?.frameCount || notes?.running?.frames.length || 0) > 0;
    return [error, ...linkedErrors(error)].some((link) => hasFrames(this.#notesOf(link)));
  }

  /** Pauses if callers in the error's stack are still running, or if only the logging call can tell anything. */
  #readRunningFrames(error: unknown): void {
    const known = this.#notesOf(error);
    const noted = known?.frameCount ?? 0;
    if (known?.running || noted >= MAX_FRAMES || this.#time.left <= 0) return;
    if (!this.#tries.take(detached(`${exceptionOf(error)} ${isError(error) ? framesText(error).slice(0, 1000) : ''}`)))
      return;
    const running = parseFrames(callerText(this.obtain, CALL_FRAMES), this.#root).frames.filter(this.#isOfApplication);
    const isRunning = (frame: Frame): boolean =>
      running.some(({ file, line, column }) => file === frame.file && line === frame.line && column === frame.column);
    const areCallers = this.#stackOf(error).filter(this.#isOfApplication).slice(noted).some(isRunning);
    if (!areCallers && (running.length === 0 || this.#hasAny(error))) return;
    this.#time.spendOn(() =>
      pauseHere((paused) => {
        this.notes.addRunning(error, known, {
          frames: this.framesOf(paused),
          // An installed program's frames are shown as those of the logging call.
          areCallers: areCallers && running.some(({ app }) => app),
        });
      }),
    );
  }

  /** Why the function that an error was made in has no note points, if it is in a rewritten file. */
  #leftFunction(error: unknown): string | undefined {
    const { file, line = 0 } = this.#stackOf(error).find(this.#isOfApplication) ?? {};
    const script = this.scripts.all.find(({ name }) => frameOfScript(name, this.#root).file === file);
    const around = script?.details.functions.findLast(
      ({ start, end }) => script.positionAt(start)[0] <= line && line <= script.positionAt(end)[0],
    );
    return (
      around?.left &&
      `${around.name ? `the function ${around.name}` : 'the code there'} was not rewritten, since ${around.left}`
    );
  }
}

const NOT_KEPT = 'the error left no function that has any, or they were no longer kept when it was captured';

/** The running frames that lie beyond the noted ones. Any before the function that caught the error only log it. */
function callersAfter(noted: readonly FrameSnapshot[], notes: ErrorNotes | undefined): FrameSnapshot[] {
  const [running, last] = [notes?.running?.frames ?? [], noted.at(-1)];
  const isLast = ({ extent, code }: FrameSnapshot): boolean =>
    `${extent?.end}` === `${last?.extent?.end}` && code().frame.file === last?.code().frame.file;
  return notes?.isInLastFrame ? running.slice(running.findIndex(isLast) + 1) : running;
}
