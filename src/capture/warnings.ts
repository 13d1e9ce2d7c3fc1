import { visible } from '../print/text.js';
import { monotonicNow } from '../providers/clock.js';
import { Pipe } from '../providers/pipe.js';
import { MAX_MESSAGE_LENGTH } from '../record/format.js';
import { plainText } from '../record/text.js';
import { errorMessage } from '../render/errors.js';
import { isThenable } from '../render/formatter.js';
import type { Redactor } from '../render/redaction/redactor.js';
import { isReadable } from '../render/reflect.js';
import { exceptionOf } from './exception.js';

const REPEAT_AFTER_MS = 3_600_000;
const MAX_TOPICS = 200;

/**
 * The one place that reports the library's own trouble. It writes straight to standard error, past `console` and the
 * `warning` event, where an application's handler could log it and start a loop.
 */
export class Warnings {
  readonly #redactor: () => Redactor;
  readonly #warnedAt = new Map<string, number>();

  constructor(redactor: () => Redactor) {
    this.#redactor = redactor;
  }

  /** Warns at most once an hour on each topic. Never throws. */
  warn(topic: string, text: string): void {
    const last = this.#warnedAt.get(topic);
    if (last === undefined ? this.#warnedAt.size >= MAX_TOPICS : monotonicNow() - last < REPEAT_AFTER_MS) return;
    this.#warnedAt.set(topic, monotonicNow());
    this.say(text);
  }

  /** Runs work whose failure, thrown or rejected, must not reach the application. */
  contain(what: string, work: () => unknown): void {
    const failed = (failure: unknown): void => this.warn(what, `${what} failed: ${failureText(failure)}`);
    try {
      const result = work();
      if (isThenable(result)) result.then(undefined, failed);
    } catch (failure) {
      failed(failure);
    }
  }

  say(text: string): void {
    try {
      Pipe.stderr.write(`ffdc: ${visible(plainText(this.#redactor().text(text, 4 * MAX_MESSAGE_LENGTH)))}\n`);
    } catch {
      // Standard error is closed, so there is nowhere left to warn.
    }
  }
}

/** What an extension or a system call threw, in a few words. Not redacted yet. */
export function failureText(failure: unknown): string {
  if (typeof failure === 'string') return failure;
  const message = isReadable(failure) ? errorMessage(failure) : undefined;
  return message?.replace(/\nRequire stack:[\s\S]*/, '') || exceptionOf(failure);
}
