import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isOver } from '../../capture/requests/active-request.js';
import type { TrackedRequest } from '../../capture/requests/tracked-request.js';
import { monotonicNow } from '../../providers/clock.js';
import { callSites } from '../inspector/call-sites.js';
import type { Note } from '../locals/error-notes.js';
import { type PlannedFunction, withoutInsertions } from '../rewriting/plan.js';
import type { RewrittenScript, RewrittenScripts } from '../rewriting/scripts.js';
import type { Host } from '../watcher.js';
import { isRetried, jobOf } from './jobs.js';

const MAX_CALLERS = 16;
/** The callers of a function that has never been a job's handler are looked at once in this time. */
const RECHECK_MS = 1000;
const MAX_LINE_LENGTH = 400;

const PACKAGE_FOLDER = /^.*[/\\]node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/;
/** These stand between a queue and its handler, and pass each error on. */
const TRACER = /[/\\](?:@opentelemetry|@sentry|@nestjs|dd-trace|newrelic|elastic-apm-node)(?:[/\\]|$)/;
/** A queue's `package.json` has one of the first words in its name or keywords. A limiter of promises has one of the second. */
const [QUEUE, LIMITER] = [/\b(?:jobs?|queues?|consumer|kafka\w*|amqp\w*)\b/i, /\b(?:promises?|async|limit|retry)\b/i];
const REGISTRATION = /(?:\.(?:work|process|define|consume)|\bnew Worker)\([^()]*$/;
/** A line that returns a call's promise as it is. */
const [RETURNS_CALL, HANDLES_REJECTION] = [/(?:\breturn|=>)\s*[\w$.#?[\]]+\(/, /\.(?:catch|then|map|allSettled|any)\(/];

/** Captures an error that leaves the application's code for a queue. No queue is hooked: the callers tell. */
export class JobHandlers {
  readonly #host: Host;
  readonly #scripts: RewrittenScripts;
  readonly #boundary: CallableFunction;
  readonly #nextCheckAt = new WeakMap<PlannedFunction, number>();
  readonly #isQueue = new Map<string, boolean>();

  /** `boundary` is the function that rewritten code calls. */
  constructor(host: Host, scripts: RewrittenScripts, boundary: CallableFunction) {
    [this.#host, this.#scripts, this.#boundary] = [host, scripts, boundary];
  }

  /** As `NoteListener.onExit`. */
  onExit(error: unknown, note: Note, served: TrackedRequest | undefined): (() => void) | undefined {
    const owner = note.script.details.functions[note.point.owner] as PlannedFunction;
    if (owner.isModule || (served && !isOver(served))) return undefined;
    const next = this.#nextCheckAt.get(owner);
    return next && monotonicNow() < next ? undefined : this.#check.bind(this, error, note, owner);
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
    for (const site of callSites(this.#boundary, MAX_CALLERS).slice(1)) {
      const file = site.getFileName();
      if (!file && /^(?:allSettled|any)$/.test(site.getFunctionName() ?? '')) return false;
      if (!file || file.startsWith('node:')) continue;
      const script = this.#scripts.named(file)?.[0];
      const folder = script ? undefined : PACKAGE_FOLDER.exec(file)?.[0];
      if (folder && TRACER.test(folder)) continue;
      if (folder) return this.#isQueuePackage(folder);
      const line = script && isAsync && !site.isAsync() ? linesAt(script, site.getLineNumber() ?? 0, 2) : '';
      if (!RETURNS_CALL.test(line) || HANDLES_REJECTION.test(line)) return false;
    }
    return undefined;
  }

  #isQueuePackage(folder: string): boolean {
    if (!this.#isQueue.has(folder)) {
      this.#isQueue.set(folder, false);
      const path = folder.startsWith('file:') ? fileURLToPath(folder) : folder;
      const { name, keywords } = JSON.parse(readFileSync(`${path}/package.json`, 'utf8'));
      this.#isQueue.set(folder, QUEUE.test(`${name} ${keywords}`) && !LIMITER.test(`${name} ${keywords}`));
    }
    return this.#isQueue.get(folder) as boolean;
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
