import { readFileSync } from 'node:fs';
import { type ScriptText, type Token, WHOLE_SCRIPT } from './script-text.js';

const [MAJOR = 0, MINOR = 0] = process.versions.node.split('.').map(Number);

/** Node.js 24.21 is the first release that is known to be free of it. */
export const HAS_SWITCH_BUG: boolean = MAJOR < 24 || (MAJOR === 24 && MINOR < 21);

/** A subject that is a plain name can neither throw nor call. */
const ACTIVE_SWITCH = /\bswitch\s*\((?!\s*[\w$]+\s*\))/;

const DECLARING = new Set(['let', 'const', 'class', 'function']);
const CONTROL = new Set(['if', 'for', 'await', 'while', 'switch', 'catch']);

/** Reading the file is much quicker than asking the inspector for the script. */
export function mayHoldSwitch(path: string): boolean {
  try {
    return ACTIVE_SWITCH.test(readFileSync(path, 'utf8'));
  } catch {
    return true;
  }
}

/**
 * V8 aborts at a pause while the subject of a `switch` is worked out, if a `case` declares a variable outside any
 * braces and an inner function uses it. This finds the line of such a `switch`, and errs on the side of finding one.
 */
export function unsafeSwitchIn(text: ScriptText): number | undefined {
  const everywhere = new RegExp(ACTIVE_SWITCH, 'g');
  for (const [index, line] of text.lines.entries()) {
    for (const match of line.matchAll(everywhere)) {
      const cases = casesOf(text.tokens({ start: [index + 1, match.index + 1], end: WHOLE_SCRIPT.end }));
      const declared = declaredIn(cases, text);
      if (declared.size > 0 && inFunctions(cases).some((word) => declared.has(word))) return index + 1;
    }
  }
  return undefined;
}

/** The tokens between the braces, whose outermost have the depth 1. */
function casesOf(tokens: Iterable<Token>): Token[] {
  let cases: Token[] | undefined;
  for (const token of tokens) {
    if (token.depth > 0) cases?.push(token);
    else if (token.text === '{') cases = [];
    else if (!['switch', '(', ')'].includes(token.text)) break;
  }
  return cases ?? [];
}

function declaredIn(cases: readonly Token[], { lines }: ScriptText): Set<string> {
  const names = new Set<string>();
  let [hasDeclared, isInPattern] = [false, false];
  for (const [index, { text, depth, at }] of cases.entries()) {
    if (depth === 1) {
      const isFirst = DECLARING.has(cases[index - 1]?.text ?? '');
      hasDeclared ||= isFirst;
      const before = lines[at[0] - 1]?.slice(Math.max(0, at[1] - 3), at[1] - 1) ?? '';
      isInPattern = isFirst || (hasDeclared && /, ?$/.test(before));
    }
    if (isInPattern && /^[\p{ID_Start}_$]/u.test(text)) names.add(text);
    // A function without a name has parameters there, and no pattern.
    if (text === '(' && depth === 1) isInPattern = false;
  }
  return names;
}

/** The words from each function's start to the end of the brackets around it. */
function inFunctions(cases: readonly Token[]): string[] {
  const callees: string[] = [];
  let least = Infinity;
  return cases.flatMap(({ text, depth }, index) => {
    const previous = cases[index - 1]?.text ?? '';
    if (text === '(') callees[depth] = previous;
    if (depth < least) least = Infinity;
    const isBody = text === '{' && previous === ')' && !CONTROL.has(callees[depth] ?? '');
    if (isBody) least = Math.min(least, depth + 1);
    else if (text === '=>' || text === 'class') least = Math.min(least, depth);
    return depth >= least ? [text] : [];
  });
}
