/** Half a kilobyte as arguments. */
const STEP = new Array<number>(64).fill(0);

let stepsLeft = 0;

/**
 * Throws a RangeError near the end of the stack, where compiling a RegExp would abort the process instead. Every path
 * but that of a plain repeat begins with it, before anything is counted. Half of 64 KB is too little for V8.
 */
export function requireStackRoom(kilobytes = 64): void {
  stepsLeft = 2 * kilobytes;
  descend();
}

/** In small steps, so that the stack is really at its end. With the debugger on, V8 aborts at an overflow short of that. */
function descend(): void {
  if (stepsLeft-- > 0) Reflect.apply(descend, undefined, STEP);
}
