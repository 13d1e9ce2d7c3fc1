import { fileURLToPath } from 'node:url';
import { readManifest } from '../../capture/config/application.js';
import { isOver } from '../../capture/requests/active-request.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import { monotonicNow } from '../../providers/clock.js';
import { attempt } from '../attempt.js';
import { callSites } from '../inspector/call-sites.js';
import type { ErrorNotes, Note } from '../locals/error-notes.js';
import { type PlannedFunction, withoutInsertions } from '../rewriting/plan.js';
import type { RewrittenScript, RewrittenScripts } from '../rewriting/scripts.js';
import type { Host } from '../watcher.js';
import { isRetried, jobOf } from './jobs.js';

const MAX_CALLERS = 16;
/** The callers of a function that has never been a job's handler are looked at once in this time. */
const RECHECK_MS = 1000;
const MAX_LINE_LENGTH = 400;

const PACKAGE_FOLDER = /^.*[/\\]node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/;
/** What a package is for, by its name and keywords. One that retries or limits calls may have `queue` among them too. */
const PURPOSES = {
  coping:
    /\b(?:retry|retries|limit|limiter|throttle|breaker)\b|\b(?:promises?|async)\b.*\bqueue|\bqueue\b.*\b(?:promises?|async)\b/i,
  queue: /\b(?:jobs?|queues?|consumer|kafka\w*|amqp\w*)\b/i,
};
const REGISTRATION = /(?:\.(?:work|process|define|consume)|\bnew Worker)\([^()]*$/;
/** A line that returns a call's promise as it is. */
const [RETURNS_CALL, HANDLES_REJECTION] = [/(?:\breturn|=>)\s*[\w$.#?[\]]+\(/, /\.(?:catch|then|map|allSettled|any)\(/];

/** Captures an error that leaves the application's code for a queue. No queue is hooked: the callers tell. */
export class JobHandlers {
  readonly #host: Host;
  readonly #scripts: RewrittenScripts;
  readonly #boundary: CallableFunction;
  readonly #nextCheckAt = new WeakMap<PlannedFunction, number>();
  readonly #purposes = new Map<string, string | undefined>();

  /** `boundary` is the function that rewritten code calls. */
  constructor(host: Host, scripts: RewrittenScripts, boundary: CallableFunction) {
    [this.#host, this.#scripts, this.#boundary] = [host, scripts, boundary];
  }

  /** As `NoteListener.onExit`. */
  onExit({ error, heldAt }: ErrorNotes, note: Note, served: TrackedRequest | undefined): (() => void) | undefined {
    const owner = note.script.details.functions[note.point.owner] as PlannedFunction;
    if (owner.isModule || (served && !isOver(served))) return undefined;
    const next = this.#nextCheckAt.get(owner);
    return next && heldAt < next ? undefined : this.#check.bind(this, error, note, owner);
  }

  #check(error: unknown, note: Note, owner: PlannedFunction): void {
    if (this.#nextCheckAt.get(owner) !== 0) this.#nextCheckAt.set(owner, monotonicNow() + RECHECK_MS);
    if (!(this.#isCalledByQueue(owner) ?? looksLikeHandler(owner, note))) return;
    this.#nextCheckAt.set(owner, 0);
    if (isRetried(jobOf(note), error)) return;
    const report = { error, boundary: this.#boundary, context: () => [], note: "This error left a job's handler." };
    this.#host.reports.see({ by: 'log', ...report });
  }

  /** Undefined if no caller can be seen: after an `await`, V8 knows only of callers that await too. */
  #isCalledByQueue({ isAsync }: PlannedFunction): boolean | undefined {
    let isInPackage = false;
    for (const site of callSites(this.#boundary, MAX_CALLERS).slice(1)) {
      const file = site.getFileName();
      if (!file && /^(?:allSettled|any)$/.test(site.getFunctionName() ?? '')) return false;
      if (!file || file.startsWith('node:')) continue;
      const script = this.#scripts.named(file)?.[0];
      const folder = script ? undefined : PACKAGE_FOLDER.exec(file)?.[0];
      const purpose = folder && this.#purposeOf(folder);
      if (purpose) return purpose === 'queue';
      // Any other package, such as a tracer, is taken to pass the error on.
      isInPackage ||= folder !== undefined;
      if (folder) continue;
      const line =
        script && isAsync && !isInPackage && !site.isAsync() ? linesAt(script, site.getLineNumber() ?? 0, 2) : '';
      if (!RETURNS_CALL.test(line) || HANDLES_REJECTION.test(line)) return false;
    }
    return undefined;
  }

  #purposeOf(folder: string): string | undefined {
    if (!this.#purposes.has(folder)) {
      const { name, keywords } =
        attempt(() => readManifest(folder.startsWith('file:') ? fileURLToPath(folder) : folder)) ?? {};
      this.#purposes.set(folder, Object.entries(PURPOSES).find(([, words]) => words.test(`${name} ${keywords}`))?.[0]);
    }
    return this.#purposes.get(folder);
  }
}

/** Whether a function is written where a queue is given its handler, or has a job and is not called in its own file. */
function looksLikeHandler({ start, name }: PlannedFunction, note: Note): boolean {
  const { script } = note;
  const [line, column] = script.positionAt(start);
  const before = withoutInsertions(script.lineText(line)).slice(Math.max(0, column - 100), column - 1);
  if (REGISTRATION.test(before)) return true;
  if (!jobOf(note)) return false;
  return !name || !new RegExp(`(?<!(?:function|async) )\\b${name.replace(/\W/g, '.')}\\(`).test(script.text);
}

function linesAt(script: RewrittenScript, first: number, count: number): string {
  const text = script.text.slice(script.startOf(first), script.startOf(first + count));
  return text.length < 4 * MAX_LINE_LENGTH ? withoutInsertions(text) : '';
}
