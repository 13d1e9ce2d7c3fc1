/** A global that `ffdc/register` and `ffdc/auto` set. It uses `Symbol.for`, so every copy of the package sees it. */
const PRELOADED = Symbol.for('ffdc.registered');

export function isPreloaded(): boolean {
  return PRELOADED in globalThis;
}

export function markPreloaded(): void {
  Object.defineProperty(globalThis, PRELOADED, { value: true });
}
