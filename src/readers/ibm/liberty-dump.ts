import type { Value } from '../../record/value.js';
import { type Dump, DumpBuilder, literal, objectOf, parseScalar, readDiagnosticModule } from './dump.js';

const SECTION = /^Dump of (callerThis|objectArray\[\d+\])(?: ?=)? ?$/;
const FIELD = /^((?: {2})+)(\S[^=]{0,300}?) = (.*)$/s;

/** Parses the dump of Liberty and WebSphere 6: `name = description`, indented by two spaces a level. */
export function parseLibertyDump(lines: readonly string[]): Dump {
  const builder = new DumpBuilder();
  const multiline = new MultilineValues(lines);
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] as string;
    const moduleEnd = readDiagnosticModule(lines, index, builder);
    const section = SECTION.exec(line);
    const field = FIELD.exec(line);
    if (moduleEnd !== undefined) index = moduleEnd;
    else if (section) index += readSection(lines[index + 1] ?? '', section[1] === 'callerThis', builder);
    else if (field && builder.level > 0) {
      const [, indent = '', name = '', first = ''] = field;
      const last = multiline.endOf(first, index);
      const description = [first, ...lines.slice(index + 1, last + 1)].join('\n');
      index = last;
      builder.closeTo(indent.length / 2);
      const hasChildren = (FIELD.exec(lines[index + 1] ?? '')?.[1]?.length ?? 0) > indent.length;
      const object =
        hasChildren && !description.startsWith('"') ? objectOf(description.replace(/^class /, '')) : undefined;
      builder.field(name, object ?? describedValue(description));
      if (object) builder.open(object);
    } else if (line.trim() !== '') builder.text(line);
  }
  return builder.dump;
}

/** Starts an element from the line after its heading, and returns how many lines that took. */
function readSection(line: string, isReporter: boolean, builder: DumpBuilder): number {
  const type = /^Object type = (.*)/.exec(line)?.[1];
  if (type !== undefined) {
    const object = objectOf(type);
    builder.element(object, isReporter);
    builder.open(object);
    return 1;
  }
  if (line.trim() === '' || line.startsWith('==> ') || SECTION.test(line)) return 0;
  builder.element(describedValue(line), isReporter);
  return 1;
}

function describedValue(description: string): Value {
  if (/^"<sensitive [^"]*>"$/.test(description)) return { type: 'redacted', reason: 'omitted' };
  if (/^"\/\* Could not access [^"]* \*\/"$/.test(description)) return { type: 'unread', reason: 'threw' };
  if (description.length > 1 && description.startsWith('"') && description.endsWith('"'))
    return description.slice(1, -1);
  return description.startsWith('class ') ? literal(description.slice('class '.length)) : parseScalar(description);
}

/** Finds where strings and char arrays end. They are not escaped, so they can span lines with any content. */
class MultilineValues {
  readonly #lines: readonly string[];
  /** Closing delimiters that the rest of the file lacks, so that they are not searched for again. */
  readonly #missing = new Set<string>();

  constructor(lines: readonly string[]) {
    this.#lines = lines;
  }

  /** The index of the last line of the value that starts on line `from`. */
  endOf(first: string, from: number): number {
    const ending = first.startsWith('"') ? '"' : first.startsWith('{') ? ' */' : undefined;
    if (ending === undefined || this.#missing.has(ending)) return from;
    if (first.length > 1 && (first.endsWith(ending) || (ending !== '"' && first.endsWith('}')))) return from;
    for (let index = from + 1; index < this.#lines.length; index++) {
      const next = this.#lines[index + 1] ?? '';
      if (this.#lines[index]?.endsWith(ending) && (next === '' || FIELD.test(next) || next.startsWith('==> ')))
        return index;
    }
    this.#missing.add(ending);
    return from;
  }
}
