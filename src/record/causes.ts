import { MAX_MESSAGE_LENGTH } from './format.js';
import { detached, plainText, shorten } from './text.js';
import { type ErrorNode, isErrorNode, isNode, type Value } from './value.js';

/** What lists say of a failure. */
export interface Description {
  message: string;
  rootCause?: string;
}

/** The error and its causes, outermost first. An aggregate leads on to its first error. */
export function causeChain(error: Value): ErrorNode[] {
  const chain: ErrorNode[] = [];
  for (let link: Value | undefined = error; isErrorNode(link); link = link.errors?.find(isErrorNode) ?? link.cause) {
    chain.push(link);
  }
  return chain;
}

/** `Name[code]: message`, as an error is named in one line. */
function errorTitle({ name, code, message }: ErrorNode): string {
  const text = plainText(message);
  return `${name}${code ? `[${code}]` : ''}${text ? `: ${text}` : ''}`;
}

/** The title of the innermost cause, if the error has one. */
function rootCauseOf(error: Value): string | undefined {
  const chain = causeChain(error);
  const last = chain.at(-1);
  if (!last) return undefined;
  const { cause } = last;
  if (typeof cause === 'string' || (isNode(cause) && cause.type === 'text')) return plainText(cause);
  return chain.length > 1 ? errorTitle(last) : undefined;
}

/** The message and root cause that lists show. */
export function describeError(error: ErrorNode): { message: string; rootCause?: string } {
  const cause = rootCauseOf(error);
  const rootCause = cause === undefined ? undefined : forList(cause);
  return { message: forList(plainText(error.message)) || (rootCause ?? ''), rootCause };
}

export function forList(text: string): string {
  return detached(shorten(text, MAX_MESSAGE_LENGTH));
}
