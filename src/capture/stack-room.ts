/** 64 KB as arguments. Half of that is too little for V8 to compile a RegExp. */
const PROBE = new Array<number>(8192).fill(0);

/**
 * Throws a RangeError near the end of the stack, where compiling a RegExp would abort the process instead. Every path
 * but that of a plain repeat begins with it, before anything is counted.
 */
export function requireStackRoom(): void {
  Reflect.apply(Function.prototype, undefined, PROBE);
}
