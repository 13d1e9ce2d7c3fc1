import { type Dump, DumpBuilder, objectOf, readModule, unquoted } from './dump.js';

/** `org.example.Shop::till BEGIN:org.example.Till@3c4d`, or the same with `:value` in place of ` BEGIN:…`. */
const ENTRY = /^(?:[\w.$]{1,300}::([\w$]{1,300})|(Reporter|arg))( BEGIN)?:(.*)$/s;
const OTHER_BEGIN = /^(.{0,300}?) ?BEGIN:(\S+) ?$/;

/** The dump of WebSphere 7 to 9. Its indentation is unreliable, so it is nested by BEGIN and END, and by brackets. */
export function parseWebSphereDump(lines: readonly string[]): Dump {
  const builder = new DumpBuilder();
  /** The levels that BEGIN opened. An END also closes any bracket left open since. */
  const begun: number[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = (lines[index] as string).trimStart();
    const moduleEnd = readModule(lines, index, builder);
    const entry = ENTRY.exec(line);
    const other = entry ? null : OTHER_BEGIN.exec(line);
    if (moduleEnd !== undefined) {
      index = moduleEnd;
      begun.length = 0;
    } else if (entry || other) {
      const [, field, top, begins, text = ''] = entry ?? [];
      const object = begins || other || /[[{]$/.test(text) ? objectOf(other?.[2] ?? text) : undefined;
      const value = object ?? unquoted(text);
      if (top && builder.level === 0) builder.element(value, top === 'Reporter');
      else builder.field(field ?? top ?? other?.[1] ?? '', value);
      if (begins || other) begun.push(builder.level);
      if (object) builder.open(object);
    } else if (line.startsWith('END:') && begun.length > 0) builder.closeTo(begun.pop() as number);
    else if (/^[\]}] ?$/.test(line) && builder.level > (begun.at(-1) ?? -1) + 1) builder.closeTo(builder.level - 1);
    else if (!/^(?:CapturedDataElements (?:begin|end))? ?$/.test(line)) builder.text(line);
  }
  return builder.dump;
}
