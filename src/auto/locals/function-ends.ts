import type { Position } from '../../capture/incident/locals.js';
import type { ScriptText } from './script-text.js';
import type { Scripts } from './scripts.js';

const MAX_KNOWN = 5000;
const ARROW_WITHOUT_BLOCK = /^async\s*(?:[\w$]+|\([\w$\s,{}]*\))\s*=>\s*[\w$(]/;
const TO_CLOSING_BRACE = /^(?:[\s;]|\/\/.*\n)*\}/;
const ASYNC_FUNCTION = /^async\b(?!\s*(?:function\s*)?\*)/;

/** Tells from its text whether a frame stands at the end of one of the application's async functions. */
export class FunctionEnds {
  readonly #scripts: Scripts;
  readonly #known = new Map<string, Position | undefined>();

  constructor(scripts: Scripts) {
    this.#scripts = scripts;
  }

  /** If it does: the function's only `await`, or else its start. */
  placeOf(site: NodeJS.CallSite): Position | undefined {
    const file = site.getFileName() ?? '';
    const at: Position = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
    const key = `${file}:${at}`;
    if (this.#known.has(key)) return this.#known.get(key);
    const scriptId = this.#scripts.idOf(file);
    const start: Position = [site.getEnclosingLineNumber() ?? 1, site.getEnclosingColumnNumber() ?? 1];
    const isApp = scriptId !== undefined && this.#scripts.fileOf(scriptId).app;
    const place = isApp ? placeIn(this.#scripts.codeOf(scriptId).text, start, at) : undefined;
    if (this.#known.size >= MAX_KNOWN) this.#known.clear();
    this.#known.set(key, place);
    return place;
  }
}

/**
 * V8 puts a function that a rejection ends at its last statement, and takes the blocks around that for entered. In most
 * versions a pause then aborts the process. So a last statement inside a block does not count.
 */
function placeIn(text: ScriptText, start: Position, end: Position): Position | undefined {
  const code = text.slice({ start, end });
  if (!ASYNC_FUNCTION.test(code)) return undefined;
  const [rest] = TO_CLOSING_BRACE.exec(text.slice({ start: end, end: [end[0] + 10, 1] })) ?? [];
  if (!ARROW_WITHOUT_BLOCK.test(code) && !(rest && isWholeFunction(code + rest))) return undefined;
  const awaits = [...text.tokens({ start, end })].filter((token) => token.text === 'await');
  return awaits.length === 1 ? awaits[0]?.at : start;
}

/** A brace in a comment or a template would mislead anything less than a parser. The code is compiled, and never run. */
function isWholeFunction(code: string): boolean {
  const standalone = code.replace(/#|\bimport(?=\.)/g, '_');
  return [`m() { (${standalone}) }`, standalone].some((member) => {
    try {
      return Boolean(new (process.getBuiltinModule('node:vm').Script)(`(class { ${member} })`, { filename: '' }));
    } catch {
      return false;
    }
  });
}
