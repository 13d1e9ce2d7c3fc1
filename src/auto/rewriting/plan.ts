/** What to insert into one source text. It holds only offsets and names, so it can be cached. */
export interface Plan {
  /** Three numbers for each insertion, in the order of the text: its offset, its `Form` and its note point. */
  insertions: number[];
  /** For each note point, the variables that it hands over, joined by commas. */
  names: string[];
  /** `PlanDetails` as JSON, which is parsed only when something is thrown. */
  details: string;
}

export interface PlanDetails {
  points: NotePoint[];
  functions: PlannedFunction[];
}

/** One inserted call of `$ffdc(error, point, ...variables)`, which returns the error. */
export interface NotePoint {
  /**
   * - `block`: the error leaves some statements. `exit`: it leaves the function too.
   * - `catch`: it has reached a catch clause of the application.
   * - `throw`: a throw statement. `rethrow`: one that throws a variable of its function.
   * - `new`: the error has just been made, and is not thrown there.
   * - `more`: further variables for the point before, which may be uninitialised.
   */
  kind: 'block' | 'exit' | 'catch' | 'throw' | 'rethrow' | 'new' | 'more';
  /** An index into `functions`. */
  owner: number;
  /** The offsets of the code that the error comes from. */
  start: number;
  end: number;
  /** A letter for each variable: `o` for the function's own, `c` for an outer function's, `m` for the module's. */
  scopes: string;
  /** The offset of the only statement in that code that can throw, if there is just one. */
  at?: number | undefined;
  /** The same for statements that await. -1 if there are several. */
  awaitAt?: number | undefined;
  /** That code awaits, and holds the name of its own function, so it may call that. */
  namesOwner?: true | undefined;
}

/** A function, or with `isModule` the top level. */
export interface PlannedFunction {
  name: string;
  start: number;
  end: number;
  isModule?: true | undefined;
  /** Why the function itself was left as it is, unless it has nothing to tell. */
  left?: string | undefined;
}

export const Form = {
  try: 0,
  tryAfterStatement: 1,
  catch: 2,
  arrowTry: 3,
  arrowCatch: 4,
  callStart: 5,
  callEnd: 6,
  catchParameter: 7,
  /** The last name of the point is that of the catch clause's parameter. */
  inCatchClause: 8,
  /** With `callEnd` after its value, these turn a throw statement into a `break`, as for `Flag.breaks`. */
  beforeThrow: 9,
  inPlaceOfThrow: 10,
  afterThrow: 11,
  /** After a comma, this ends a declaration. One of the next two then begins another. */
  declarationEnd: 12,
  const: 13,
  let: 14,
} as const;

/** The bits of a form. */
export const Flag = {
  /** Those of the `Form` itself. */
  form: 15,
  /** Its note point is followed by one of the kind `more`. */
  withMore: 16,
  firstOnLine: 32,
  /** The catch block only keeps the error, and the call follows it. There a `break` from inside can reach it too. */
  receivesBreaks: 64,
  /** After its call, it passes the error to the point around it by a `break`, since each throw takes microseconds. */
  breaks: 128,
  /** A call takes a function off V8's list of those to guess names for, so this one brings its own, which is never made. */
  keepsNames: 256,
  /** A `break` may close an iterator. If that fails, the first error must still win, as it does after a throw. */
  closesIterators: 512,
} as const;

/** The function that inserted code calls. No source that holds this word is rewritten. */
export const NOTE_FUNCTION = '$ffdc';
export const ERROR_NAME = '$ffdce';
/** The variables that hold an error during a `break`, and say that one is under way. */
const [PASSED, IS_BREAKING] = ['$ffdcp', '$ffdcq'];

/** Each insertion lies between these two comments, and has no line break. A function's text may end before the second. */
export const [INSERTION_START, INSERTION_END] = ['/*$ffdc*/', '/*$*/'] as const;

/** Node.js quotes no line that holds this above an uncaught error. */
export const NOT_QUOTED = '/*node-do-not-add-exception-line*/';
const FIRST_START = INSERTION_START + NOT_QUOTED;

/** The source with the plan's insertions. Its note points are numbered from `firstPoint`. */
export function applyPlan(source: string, { insertions, names }: Plan, firstPoint: number): string {
  let text = '';
  let from = 0;
  /** The note points of the open blocks that receive breaks. */
  const receivers: number[] = [];
  for (let at = 0; at < insertions.length; at += 3) {
    const offset = insertions[at] as number;
    const form = insertions[at + 1] as number;
    const code = codeOf(form, insertions[at + 2] as number, names, firstPoint, receivers);
    text +=
      source.slice(from, offset) + (form & Flag.firstOnLine ? FIRST_START : INSERTION_START) + code + INSERTION_END;
    from = offset;
  }
  return text + source.slice(from);
}

/** Where each insertion starts and ends. No RegExp is used, since that would change the application's `RegExp.$1`. */
export function insertionsIn(text: string): [start: number, end: number][] {
  const found: [number, number][] = [];
  for (let start = text.indexOf(INSERTION_START); start >= 0; ) {
    const close = text.indexOf(INSERTION_END, start);
    const end = close < 0 ? text.length : close + INSERTION_END.length;
    found.push([start, end]);
    start = text.indexOf(INSERTION_START, end);
  }
  return found;
}

/** Any part of a rewritten text, such as a function's, as it was written. */
export function withoutInsertions(text: string): string {
  let [written, from] = ['', 0];
  for (const [start, end] of insertionsIn(text)) {
    written += text.slice(from, start);
    from = end;
  }
  return written + text.slice(from);
}

function codeOf(form: number, point: number, names: readonly string[], first: number, receivers: number[]): string {
  switch (form & Flag.form) {
    case Form.try:
    case Form.tryAfterStatement: {
      const labels = form & Flag.receivesBreaks ? `$ffdca${point}:{$ffdcb${point}:{` : '';
      if (labels) receivers.push(point);
      return `${(form & Flag.form) === Form.try ? '' : ';'}${labels}try{`;
    }
    case Form.catch: {
      if (!(form & Flag.receivesBreaks))
        return `}catch(${ERROR_NAME}){${handler(ERROR_NAME, form, point, names, first)}}`;
      receivers.pop();
      const keep = `var ${PASSED}=${ERROR_NAME}}}`;
      const kept = form & Flag.closesIterators ? `if(!${IS_BREAKING})${keep}var ${IS_BREAKING}=0;` : keep;
      const leave = form & Flag.breaks ? breakOf(form, receivers) : undefined;
      return `;break $ffdca${point}}catch(${ERROR_NAME}){${kept}${handler(PASSED, form, point, names, first, leave)}}`;
    }
    case Form.arrowTry:
      return '{try{return(';
    case Form.arrowCatch:
      return `)}catch(${ERROR_NAME}){${handler(ERROR_NAME, form, point, names, first)}}}`;
    case Form.callStart:
      return `${NOTE_FUNCTION}(`;
    case Form.callEnd:
      return callEnd(form, first + point, names[point]);
    case Form.beforeThrow:
      return '{if(0)';
    case Form.inPlaceOfThrow:
      return `0;${PASSED}=${NOTE_FUNCTION}(`;
    case Form.afterThrow:
      return `;${breakOf(form, receivers)}}`;
    case Form.declarationEnd:
      return '{}=0;';
    case Form.const:
      return 'const ';
    case Form.let:
      return 'let ';
    case Form.catchParameter:
      return `(${ERROR_NAME})`;
    default: {
      const list = (names[point] as string).split(',');
      const error = list.pop() as string;
      const more = form & Flag.withMore ? safeCall(error, form, first + point + 1, names[point + 1]) : '';
      // At the very end of the stack the call fails, and the application's own handling must still run.
      return safeCall(error, form, first + point, list.join()) + more;
    }
  }
}

function handler(
  error: string,
  form: number,
  point: number,
  names: readonly string[],
  first: number,
  leave?: string,
): string {
  const call = `${NOTE_FUNCTION}(${error}${callEnd(form, first + point, names[point])}`;
  const more = form & Flag.withMore ? safeCall(error, form, first + point + 1, names[point + 1]) : '';
  return more || leave ? `${call};${more}${leave ?? `throw ${error}`}` : `throw ${call}`;
}

function breakOf(form: number, receivers: readonly number[]): string {
  return `${form & Flag.closesIterators ? `${IS_BREAKING}=1;` : ''}break $ffdcb${receivers.at(-1)}`;
}

function safeCall(error: string, form: number, id: number, list: string | undefined): string {
  return `try{${NOTE_FUNCTION}(${error}${callEnd(form, id, list)}}catch{}`;
}

function callEnd(form: number, id: number, list: string | undefined): string {
  return `,${form & Flag.keepsNames ? '0?()=>0:' : ''}${id}${list ? `,${list}` : ''})`;
}
