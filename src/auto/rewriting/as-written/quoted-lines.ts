import { stringProperty } from '../../../render/reflect.js';
import { attempt } from '../../attempt.js';
import type { NodeInternals } from '../../node-internals.js';
import type { RewrittenScripts } from '../scripts.js';
import { failedImport } from './failed-import.js';
import { type Place, quoteOf, writtenLine } from './quote.js';

/** Gives the application's last throw statement that threw this value, if that is known. */
export type LastThrow = (thrown: unknown) => Place | undefined;

/** Links and runs ES modules. */
export const MODULE_JOB = 'node:internal/modules/esm/module_job';

/** An error, with the private symbols in which Node.js keeps its quoted line. No proxy or getter sees them. */
type Marked = Record<symbol, unknown>;

/**
 * Node.js quotes the line that an uncaught error was last thrown from, but is told to pass over lines with insertions.
 * This supplies the application's line in those cases.
 */
export class QuotedLines {
  readonly #node: NodeInternals;
  readonly #scripts: RewrittenScripts;
  readonly #lastThrow: LastThrow;
  /** The symbols for an error's quoted line, and for whether that is part of its stack already. */
  readonly #arrow: symbol;
  readonly #decorated: symbol;
  readonly #origins = new WeakMap<object, Place>();
  #isRejection = false;

  constructor(node: NodeInternals, scripts: RewrittenScripts, lastThrow: LastThrow) {
    [this.#node, this.#scripts, this.#lastThrow] = [node, scripts, lastThrow];
    const { privateSymbols } = node.binding('util');
    this.#arrow = privateSymbols.arrow_message_private_symbol;
    this.#decorated = privateSymbols.decorated_private_symbol;
  }

  /** Notes an error's first frame in a rewritten script, which cannot be read from its stack once that is formatted. */
  madeAt(error: object, place: Place): void {
    this.#origins.set(error, place);
  }

  /** As an error leaves a script of `node:vm`, Node.js reads its stack and then puts the quoted line before it. */
  madeInVm(error: object): void {
    if (this.#origins.has(error) && isReadByVm()) this.#supply(error, false);
  }

  /** So it does when a name cannot be imported, and it then reads that line to write a better message. */
  madeByLinking(error: object): void {
    const message = this.#isQuoted(error) ? undefined : stringProperty(error, 'message');
    const place = message === undefined ? undefined : failedImport(message, this.#scripts);
    if (place) (error as Marked)[this.#arrow] = quoteOf(place, this.#arrow, place.width);
  }

  /** If quoting fails, the error is printed without a line: a failure must not take the place of the application's own. */
  watchCrashes(): void {
    const { isNativeError } = process.getBuiltinModule('node:util').types;
    const { beforeInspector, afterInspector } = this.#node.require('internal/errors').fatalExceptionStackEnhancers;
    // Node.js calls this for an object that ends the process, after it has looked for the line and before it prints.
    const quoteLostLine = (error: object): unknown => {
      const stack = beforeInspector(error);
      if (isNativeError(error)) attempt(() => this.#supply(error, this.#isRejection));
      return stack;
    };
    this.#node.binding('errors').setEnhanceStackForFatalException(quoteLostLine, afterInspector);
    if (!process.getBuiltinModule('node:worker_threads').isMainThread) return;
    process.on('uncaughtExceptionMonitor', (thrown: unknown, origin) => {
      const isFatal =
        process.listenerCount('uncaughtException') === 0 && !process.hasUncaughtExceptionCaptureCallback();
      this.#isRejection = isFatal && origin === 'unhandledRejection';
      if (isFatal && !this.#isRejection && !isNativeError(thrown)) attempt(() => this.#printAtExit(thrown));
    });
  }

  #isQuoted(error: object): boolean {
    return typeof (error as Marked)[this.#arrow] === 'string';
  }

  #supply(error: object, isRejection: boolean): void {
    // Where Node.js has passed over the line in a required ES module, it has quoted its loader's rethrow.
    const quoted = String((error as Marked)[this.#arrow]);
    const isRequired = quoted.startsWith(MODULE_JOB) && quoted.includes('throw e;');
    if (this.#isQuoted(error) && !isRequired) return;
    // For that and for a rejection, Node.js goes by the stack.
    const origin = this.#origins.get(error);
    const place = isRejection || isRequired ? origin : (this.#lastThrow(error) ?? (origin && throwAround(origin)));
    if (place) (error as Marked)[this.#arrow] = quoteOf(place, this.#arrow);
  }

  /** For what is no Error, Node.js prints the line by itself, after the listeners for `exit` have run. */
  #printAtExit(thrown: unknown): void {
    const place = this.#lastThrow(thrown);
    const marked = Object(thrown) as Marked;
    if (!place || marked[this.#decorated]) return;
    const text = `\n${quoteOf(place, this.#arrow).slice(0, -1)}`;
    process.once('exit', () => {
      // Node.js would quote a second line if a library has thrown the object again.
      Reflect.set(marked, this.#arrow, '');
      Reflect.set(marked, this.#decorated, true);
      Reflect.get(process, '_rawDebug')('%s', text);
    });
  }
}

/** The `throw` of `throw new Error()`, for a statement that has no note point. */
function throwAround(place: Place): Place {
  const [line, column] = place.at;
  const before = writtenLine(place)
    .slice(0, column - 1)
    .trimEnd();
  return before.endsWith('throw') ? { ...place, at: [line, before.length - 'throw'.length + 1] } : place;
}

/** Whether the stack that is being formatted is read by `node:vm`. Inside a formatter, V8 writes stacks by itself. */
function isReadByVm(): boolean {
  const frames = String(new Error().stack).split('\n');
  return frames[frames.findIndex((frame) => frame.includes('formatAsWritten')) + 1]?.includes('(node:vm:') ?? false;
}
