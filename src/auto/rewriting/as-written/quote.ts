import type { Position } from '../../../capture/incident/locals.js';
import { attempt } from '../../attempt.js';
import { withoutInsertions } from '../plan.js';
import type { RewrittenScript } from '../scripts.js';

/** A place in a script as it was written. */
export interface Place {
  script: RewrittenScript;
  at: Position;
}

const MAX_UNDERLINE = 1020;
const TAB = 9;
const SOURCE_URL = '\n//# sourceURL=';
const PROBE = 'throw this.probe;\n//# sourceMappingURL=probe';

/** The file, line and caret that Node.js puts above an error from this place. `arrow` is where it keeps such a text. */
export function quoteOf(place: Place, arrow: symbol, width = 1): string {
  const [line, column] = place.at;
  const mapped = process.sourceMapsEnabled ? mappedQuoteOf(place, arrow) : undefined;
  if (mapped) return mapped;
  const text = writtenLine(place);
  // Node.js takes the column for a count of bytes.
  const bytes = Buffer.from(text).subarray(0, Math.min(column - 1, MAX_UNDERLINE));
  const indent = Array.from(bytes, (byte) => (byte === TAB ? '\t' : ' ')).join('');
  return `${shownName(place.script)}:${line}\n${text}\n${(indent + '^'.repeat(width)).slice(0, MAX_UNDERLINE)}\n`;
}

/** The line as written, without its line break. */
export function writtenLine({ script, at: [line] }: Place): string {
  const text = withoutInsertions(script.lineText(line));
  return script.startOf(line + 1) === undefined ? text : text.slice(0, text.endsWith('\r\n') ? -2 : -1);
}

/** A script may name itself, as Node's own TypeScript does. */
function shownName({ name, text }: RewrittenScript): string {
  const at = text.lastIndexOf(SOURCE_URL);
  const [given] = at < 0 ? [] : text.slice(at + SOURCE_URL.length).split('\n', 1);
  return given?.trim() || name;
}

/** Each version of Node.js has its own form for a line from a source map, so it is asked to quote a throw at that place. */
function mappedQuoteOf({ script, at: [line, column] }: Place, arrow: symbol): string | undefined {
  const probe: Record<symbol, string | undefined> = {};
  const options = { filename: shownName(script), lineOffset: line - 1, columnOffset: column - 1 };
  attempt(() => process.getBuiltinModule('node:vm').runInNewContext(PROBE, { probe }, options));
  return probe[arrow]?.includes('this.probe') ? undefined : probe[arrow];
}
