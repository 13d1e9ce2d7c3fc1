import { type Dump, DumpBuilder, objectOf, parseScalar, readDiagnosticModule } from './dump.js';

/** `org.example.Shop::till BEGIN:org.example.Till@3c4d`, or the same with `:value` in place of ` BEGIN:…`. */
const ENTRY = /^(?:[\w.$]{1,300}::([\w$]{1,300})|(Reporter|arg))( BEGIN)?:(.*)$/s;
const OTHER_BEGIN = /^(.{0,300}?) ?BEGIN:(\S+) ?$/;

/** Parses the dump of WebSphere 7 to 9. Its indentation is unreliable, so BEGIN, END and brackets give the nesting. */
export function parseWebSphereDump(lines: readonly string[]): Dump {
  const builder = new DumpBuilder();
  /** The levels that BEGIN opened. An END also closes any bracket left open since. */
  const levels: number[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = (lines[index] as string).trimStart();
    const moduleEnd = readDiagnosticModule(lines, index, builder);
    const entry = ENTRY.exec(line);
    const other = entry ? null : OTHER_BEGIN.exec(line);
    if (moduleEnd !== undefined) {
      index = moduleEnd;
      levels.length = 0;
    } else if (entry || other) {
      const [, field, top, begins, text = ''] = entry ?? [];
      const object = begins || other || /[[{]$/.test(text) ? objectOf(other?.[2] ?? text) : undefined;
      const value = object ?? parseScalar(text);
      if (top && builder.level === 0) builder.element(value, top === 'Reporter');
      else builder.field(field ?? top ?? other?.[1] ?? '', value);
      if (begins || other) levels.push(builder.level);
      if (object) builder.open(object);
    } else if (line.startsWith('END:') && levels.length > 0) builder.closeTo(levels.pop() as number);
    else if (/^[\]}] ?$/.test(line) && builder.level > (levels.at(-1) ?? -1) + 1) builder.closeTo(builder.level - 1);
    else if (!/^(?:CapturedDataElements (?:begin|end))? ?$/.test(line)) builder.text(line);
  }
  return builder.dump;
}
