/** The mark that `ffdc/register` and `ffdc/auto` leave on a thread. Every copy of the package knows it by this name. */
const PRELOADED = Symbol.for('ffdc.registered');

export function isPreloaded(): boolean {
  return PRELOADED in globalThis;
}

export function markPreloaded(): void {
  Object.defineProperty(globalThis, PRELOADED, { value: true });
}
