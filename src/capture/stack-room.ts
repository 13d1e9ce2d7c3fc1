/** Passed as arguments, these take half a kilobyte of stack. */
const STEP = new Array<number>(64).fill(0);

let stepsLeft = 0;

/**
 * Throws a RangeError near the end of the stack, where V8 would abort the process on compiling a RegExp. Every logging
 * call but a plain repeat begins with it, before anything is counted. 32 KB is too little for V8.
 */
export function requireStackRoom(kilobytes = 64): void {
  stepsLeft = 2 * kilobytes;
  descend();
}

/** Recurses in small steps. Under a debugger, V8 aborts if one large frame overflows while stack is left. */
function descend(): void {
  if (stepsLeft-- > 0) Reflect.apply(descend, undefined, STEP);
}
