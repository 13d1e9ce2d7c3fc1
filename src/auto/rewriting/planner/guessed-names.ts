import type { AnyNode } from 'acorn';
import { isWithin } from './offsets.js';

/**
 * V8 guesses the names that stacks give to anonymous functions. It lists them as it parses: the next assignment names
 * all that are listed, and each call takes the last one off. This follows the list, to tell where inserted calls and
 * assignments would disturb it.
 */
export class GuessedNames {
  /** The offsets at which the list stops being empty, and becomes empty again, in turn. */
  readonly #changes: number[] = [];
  #count = 0;

  /** Takes an anonymous function or class, once it has been walked. */
  list({ end }: AnyNode): void {
    this.#set(this.#count + 1, end);
  }

  call({ end }: AnyNode): void {
    if (this.#count > 0) this.#set(this.#count - 1, end);
  }

  assign(value: AnyNode): void {
    if (this.#count === 0) return;
    let inner = value;
    while (inner.type === 'ParenthesizedExpression') inner = inner.expression;
    if (inner.type === 'CallExpression' || inner.type === 'NewExpression') this.call(value);
    else this.#set(0, value.end);
  }

  /** Walks a function that V8 parses only when it is first called, with a list of its own. */
  apart({ start, end }: AnyNode, walk: () => void): void {
    const count = this.#count;
    this.#set(0, start);
    walk();
    this.#set(count, end);
  }

  /** Whether a function may be listed just before an offset. */
  isWaitingAt(offset: number): boolean {
    return isWithin(this.#changes, offset - 1);
  }

  #set(count: number, offset: number): void {
    if (count > 0 !== this.#count > 0) this.#changes.push(Math.max(offset, this.#changes.at(-1) ?? 0));
    this.#count = count;
  }
}
