import { monotonicNow } from '../../providers/clock.js';
import { Pipe } from '../../providers/pipe.js';
import type { Watchers } from '../../record/counts/counts.js';
import type { Configuration } from '../config/configuration.js';
import type { Warnings } from '../warnings.js';
import type { Counter } from './counter.js';
import { ProviderChoice } from './provider-choice.js';
import type { Occasion } from './store-writer.js';
import { isExiting, startTicking, stopTicking, type Ticking } from './ticker.js';
import { applyUnblockRequests } from './unblock-requests.js';

/**
 * An occurrence in an `exit` listener is published at once, since it may be the last. After `FULL_PUBLISH_AT_EXIT_MS`
 * only the counts are written, and after `MAX_PUBLISH_AT_EXIT_MS` nothing is.
 */
const [FULL_PUBLISH_AT_EXIT_MS, MAX_PUBLISH_AT_EXIT_MS] = [250, 5000];

/** Sends the counts to the provider: on each tick, on a flush, before the provider is replaced, and at exit. */
export class Publisher implements Ticking {
  readonly providers: ProviderChoice;
  /** The wall-clock time of the last tick. An occurrence much later, or earlier, runs a tick itself. */
  tickedAt = -Infinity;
  readonly #beforePublishing: () => void;
  readonly #counter: Counter;
  readonly #warnings: Warnings;
  #watchers: Watchers | undefined;
  #isClosed = false;
  #exitStart: number | undefined;

  constructor(counter: Counter, configuration: Configuration, warnings: Warnings, beforePublishing: () => void) {
    this.#beforePublishing = beforePublishing;
    this.#counter = counter;
    this.#warnings = warnings;
    this.providers = new ProviderChoice(configuration, warnings, () => this.#switchProvider());
  }

  /** Reopens the provider after a change of options. An unused instance is opened only if they name a store. */
  reopen(isNamed: boolean): void {
    if (!this.#isClosed && (isNamed || this.providers.opened)) this.providers.open();
  }

  /** Makes the current and later writers publish the list of watchers, even if nothing fails. */
  announce(watchers: Watchers): void {
    this.#watchers = watchers;
    if (!this.providers.opened) this.reopen(true);
    this.#counter.writer?.announce(watchers);
  }

  /** Runs from the timer, and from `log` itself in a loop that never yields to the timer. */
  tick(): void {
    this.tickedAt = Date.now();
    if (this.#isClosed) return;
    const counter = this.#counter;
    this.#safely(() => {
      if (!this.providers.opened) this.providers.open();
      this.#beforePublishing();
      counter.addPending();
      applyUnblockRequests(this.providers.opened?.watcher, counter);
      counter.writer?.publish(isExiting() ? 'end' : 'changes');
      for (const id of counter.writer?.maintain() ?? []) counter.recapture(id);
      drainPipes('later');
    });
  }

  exit(): void {
    this.#beforePublishing();
    this.#publish('end');
  }

  /** Publishes an occurrence that was counted in an `exit` listener. */
  publishAtExit(): void {
    this.#exitStart ??= monotonicNow();
    const spent = monotonicNow() - this.#exitStart;
    if (spent < MAX_PUBLISH_AT_EXIT_MS) this.#publish(spent < FULL_PUBLISH_AT_EXIT_MS ? 'end' : 'counts-only end');
    else
      this.#warnings.warn(
        'exit',
        'Exit listeners keep logging. To let the process end, their further repeats go uncounted.',
      );
  }

  flush(): void {
    this.#beforePublishing();
    this.#publish(isExiting() ? 'end' : 'flush');
  }

  close(): void {
    if (this.#isClosed) return;
    this.#publish('end');
    this.#isClosed = true;
    stopTicking(this);
    this.providers.close();
    this.#counter.writer = undefined;
  }

  #publish(occasion: Exclude<Occasion, 'changes'>): void {
    this.#safely(() => {
      this.#counter.addPending();
      this.#counter.writer?.publish(occasion);
      drainPipes('flush');
    });
  }

  /** Publishes the final counts to the old provider, then changes to the chosen one. */
  #switchProvider(): void {
    if (this.providers.current === this.#counter.writer?.provider) return;
    this.#publish('end');
    this.#counter.writer = this.providers.newWriter();
    this.#counter.writer?.announce(this.#watchers);
    if (this.#counter.writer) startTicking(this);
    else stopTicking(this);
  }

  #safely(work: () => void): void {
    this.#warnings.contain('Publishing the counts', work);
  }
}

function drainPipes(occasion: 'later' | 'flush'): void {
  for (const pipe of [Pipe.stdout, Pipe.stderr]) {
    try {
      pipe.drain(occasion);
    } catch {
      // The pipe's reader has closed it. The next write reports that.
    }
  }
}
