import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Program } from 'acorn';
import { hasHeapRoom } from '../../../capture/heap.js';
import type { Position } from '../../../capture/incident/locals.js';
import { KEY_CALL_MARKERS } from '../../../render/redaction/key-calls.js';
import type { SecretNames } from '../../../render/redaction/names.js';
import type { Code } from '../code.js';
import type { Extent } from '../script-text.js';
import { DataFlow } from './data-flow.js';
import type { Scope } from './scopes.js';

const PLANNER = join(import.meta.dirname, '../../cjs/auto/planner.js');

/** Of a longer script, such as a bundle, only the frame's function is parsed. */
const MAX_LENGTH = 100_000;
/** The most heap that the parser takes, and the syntax tree and data flow of a file of nothing but tiny functions. */
const [PARSER_BYTES, BYTES_PER_CHARACTER] = [4 * 2 ** 20, 500];
/** What makes a program of the text of an arrow or function, of a method, and of a generator method. */
const FUNCTION_STARTS = ['0,', 'async function _', 'async function* _'];

/** Code that can make a value secret without naming it so: it may run a statement, or build a URL or OAuth's form. */
const HANDS_OVER =
  /query|exec|sql|raw\b|\.(?:run|all|iterate)\(|\}@|grant_?type|redirect_?ur|\b(?:insert|update|select)\s/i;

/** As `Code` is, these are kept only until a garbage collection. */
const flows = new WeakMap<Code, DataFlow>();
let parser: WeakRef<(text: string) => Program> | undefined;

/** Whether the code may name a secret, take a key or run a statement. Other code is not worth loading the parser for. */
export function mayShowSecrets(code: Code, names: SecretNames): boolean {
  const text = linesOf(code).join('\n');
  if (text.length > MAX_LENGTH || flows.has(code) || KEY_CALL_MARKERS.test(text) || HANDS_OVER.test(text)) return true;
  return [...new Set(text.match(/[\p{L}\w-]+/gu))].some((word) => names.secrecyOf(word) !== 'none');
}

/**
 * The data flow around a function, or around the top level, and its scope in that. The code is parsed only for an
 * incident, so a start pays nothing for it. Throws if it cannot be parsed.
 */
export function flowAround(code: Code, extent: Extent | undefined): { flow: DataFlow; scope: Scope; isWhole: boolean } {
  const lines = linesOf(code);
  const offsetOf = ([line, column]: Position): number =>
    lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
  const text = lines.join('\n');
  const [start, end] = extent ? [offsetOf(extent.start), offsetOf(extent.end)] : [0, text.length];
  if (text.length > MAX_LENGTH) {
    const flow = new DataFlow(parsed(text.slice(start, end), FUNCTION_STARTS));
    return { flow, scope: [...flow.scopes.values()][1] as Scope, isWhole: false };
  }
  const flow = flows.get(code) ?? new DataFlow(parsed(text, ['']));
  flows.set(code, flow);
  const all = [...flow.scopes.values()];
  return {
    flow,
    scope: ((extent && all.findLast(({ node }) => node.start <= start && end <= node.end)) ?? all[0]) as Scope,
    isWhole: true,
  };
}

/** The script's lines, without an inline source map. */
function linesOf({ text }: Code): string[] {
  return text.lines.map((line) => (line.startsWith('//# source') ? '' : line));
}

function parsed(text: string, [start, ...others]: string[]): Program {
  if (text.length > MAX_LENGTH || !hasHeapRoom(PARSER_BYTES + BYTES_PER_CHARACTER * text.length))
    throw new Error('no room to parse');
  const parse = parser?.deref() ?? loadParser();
  parser = new WeakRef(parse);
  try {
    return parse(start + text);
  } catch (failure) {
    if (others.length === 0) throw failure;
    return parsed(text, others);
  }
}

function loadParser(): (text: string) => Program {
  const module = {} as { exports: { parsedLeniently(text: string): Program } };
  const { compileFunction } = process.getBuiltinModule('node:vm');
  compileFunction(readFileSync(PLANNER, 'latin1'), ['module'], { filename: PLANNER })(module);
  return module.exports.parsedLeniently;
}
