import { detached } from '../../record/text.js';
import { errorMessage, errorStack, isError } from '../../render/errors.js';
import { isObjectLike } from '../../render/reflect.js';
import { weakReference } from '../requests/weak-reference.js';
import { framesText } from '../stacks/parse.js';
import { errorsIn } from './errors-in.js';
import { statusOf } from './status.js';

/** Enough of an error's text to recognize a copy of it that was made from its printed stack. */
export interface ErrorText {
  topFrame: string;
  /** The start of the message, and the length of the whole. */
  message: string;
  messageLength: number;
  /** The start of the stack, before its frames. */
  heading: string;
}

const MAX_TEXT_LENGTH = 256;
const MAX_TEXTS = 8;

const ids = new WeakMap<object, object>();

/** Stands for the value in comparisons, and does not keep it alive. */
function idOf(value: unknown): unknown {
  if (!isObjectLike(value)) return typeof value === 'string' ? start(value) : value;
  const id = ids.get(value) ?? {};
  ids.set(value, id);
  return id;
}

/** Has a copy of an error taken for the error itself. */
export function shareId(error: object, copy: object): void {
  ids.set(copy, idOf(error) as object);
}

/** An error that has been reported. Once it is released, only what is needed to recognize it again is kept. */
export class SeenError {
  readonly id: unknown;
  readonly isError: boolean;
  /** Whether `value` is the application's own error, and is held. */
  isHeld = true;
  #value: unknown;
  #original: WeakRef<object> | undefined;
  #linkedIds: unknown[] | undefined;
  #texts: ErrorText[] | undefined;
  #status: number | undefined;

  constructor(error: unknown) {
    this.id = idOf(error);
    this.isError = isError(error);
    this.#value = error;
  }

  /** The error, or the copy that was given to `release`. */
  get value(): unknown {
    return this.#value;
  }

  /** The ids of the error, its causes, and the errors in their fields. */
  get linkedIds(): readonly unknown[] {
    this.#linkedIds ??= errorsIn(this.#value).map(idOf);
    return this.#linkedIds;
  }

  /** The texts of the first few of the same errors. The error's own comes first. */
  get texts(): readonly ErrorText[] {
    this.#texts ??= errorsIn(this.#value).slice(0, MAX_TEXTS).map(textOf);
    return this.#texts;
  }

  /** The status that the error asks to be answered with. */
  get status(): number | undefined {
    return this.isHeld ? statusOf(this.#value) : this.#status;
  }

  /** Holds the error again, when it is reported again. */
  hold(error: unknown): void {
    [this.#value, this.isHeld] = [error, true];
    this.#linkedIds = this.#texts = this.#original = undefined;
  }

  /** Holds the error in place of its copy, if the application has kept it alive. */
  holdIfAlive(): void {
    const original = this.#original?.deref();
    if (original) this.hold(original);
  }

  /** Lets go of the error. With `copyOf`, a copy stands for it until this is called without. */
  release(copyOf?: (error: unknown) => unknown): void {
    if (!this.isHeld) {
      if (!copyOf) this.#value = this.#original = undefined;
      return;
    }
    const error = this.#value;
    try {
      [this.#status, this.#linkedIds, this.#texts] = [this.status, [...this.linkedIds], [...this.texts]];
    } finally {
      [this.#value, this.isHeld] = [undefined, false];
    }
    this.#value = copyOf?.(error);
    if (copyOf && isObjectLike(error)) this.#original = weakReference(error);
  }
}

export function textOf(error: object): ErrorText {
  const [message, frames] = [errorMessage(error), framesText(error)];
  const isShort = (message?.length ?? 0) <= MAX_TEXT_LENGTH;
  // Reading a stack would copy a long message.
  const stack = (isShort ? errorStack(error, message) : message) ?? '';
  const heading = stack.slice(0, Math.min(2 * MAX_TEXT_LENGTH, stack.length - (isShort ? frames.length : 0)));
  // A printed stack may be cut short, and go on with the error's fields.
  const topFrame = (frames.slice(0, 4 * MAX_TEXT_LENGTH).split('\n', 1)[0] as string).replace(/ \{$/, '');
  return {
    topFrame: detached(topFrame),
    message: start(message ?? ''),
    messageLength: message?.length ?? 0,
    heading: detached(heading),
  };
}

function start(text: string): string {
  return detached(text.slice(0, MAX_TEXT_LENGTH));
}
