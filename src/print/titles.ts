import { visible } from './text.js';

/** An entry's root cause, or else its own exception and message. Pass it through `visible` before printing. */
export function causeTitle(entry: { exception: string; message: string; rootCause?: string }): string {
  return entry.rootCause ?? (entry.message ? `${entry.exception}: ${entry.message}` : entry.exception);
}

/** `java.io.IOException` becomes `IOException`. */
export function withoutPackage(name: string): string {
  return name.replace(/^(?:[a-z][a-z\d_]*\.){2,}(?:[A-Z]+\.)?(?=[A-Z])/, '');
}

export function oneLine(text: string): string {
  return visible(text.replace(/[ \t]*\r?\n\s*/g, ' ').trim());
}
