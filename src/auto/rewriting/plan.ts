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
} as const;

/** Added to a form whose note point is followed by one of the kind `more`. */
export const WITH_MORE = 16;
/** Added to the first form on each line. */
export const FIRST_ON_LINE = 32;

/** The function that inserted code calls. No source that holds this word is rewritten. */
export const NOTE_FUNCTION = '$ffdc';
export const ERROR_NAME = '$ffdce';

/** Each insertion lies between these two comments, and has no line break. A function's text may end before the second. */
export const [INSERTION_START, INSERTION_END] = ['/*$ffdc*/', '/*$*/'] as const;

/** Node.js quotes no line that holds this above an uncaught error. */
export const NOT_QUOTED = '/*node-do-not-add-exception-line*/';

/** The source with the plan's insertions. Its note points are numbered from `firstPoint`. */
export function applyPlan(source: string, { insertions, names }: Plan, firstPoint: number): string {
  let [text, from] = ['', 0];
  for (let at = 0; at < insertions.length; at += 3) {
    const offset = insertions[at] as number;
    const form = insertions[at + 1] as number;
    const code = codeOf(form, insertions[at + 2] as number, names, firstPoint);
    text +=
      source.slice(from, offset) + INSERTION_START + (form & FIRST_ON_LINE ? NOT_QUOTED : '') + code + INSERTION_END;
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

function codeOf(form: number, point: number, names: readonly string[], firstPoint: number): string {
  const rest = (index: number, list = names[index]): string => `,${firstPoint + index}${list ? `,${list}` : ''})`;
  const more = (error: string): string =>
    form & WITH_MORE ? `try{${NOTE_FUNCTION}(${error}${rest(point + 1)}}catch{}` : '';
  const handler = (): string => {
    const call = `${NOTE_FUNCTION}(${ERROR_NAME}${rest(point)}`;
    return `}catch(${ERROR_NAME}){${form & WITH_MORE ? `${call};${more(ERROR_NAME)}throw ${ERROR_NAME}` : `throw ${call}`}}`;
  };
  switch (form % WITH_MORE) {
    case Form.try:
      return 'try{';
    case Form.tryAfterStatement:
      return ';try{';
    case Form.catch:
      return handler();
    case Form.arrowTry:
      return '{try{return(';
    case Form.arrowCatch:
      return `)${handler()}}`;
    case Form.callStart:
      return `${NOTE_FUNCTION}(`;
    case Form.callEnd:
      return rest(point);
    case Form.catchParameter:
      return `(${ERROR_NAME})`;
    default: {
      const list = (names[point] as string).split(',');
      const error = list.pop() as string;
      // At the very end of the stack the call fails, and the application's own handling must still run.
      return `try{${NOTE_FUNCTION}(${error}${rest(point, list.join())}}catch{}${more(error)}`;
    }
  }
}
