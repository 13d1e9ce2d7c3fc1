import { type Dump, DumpBuilder, objectOf, readModule, unquoted } from './dump.js';

/** `org.example.Shop::till BEGIN:org.example.Till@3c4d`, or the same with `:value` in place of ` BEGIN:…`. */
const ENTRY = /^\s*(?:[\w.$]{1,300}::([\w$]{1,300})|(Reporter|arg))( BEGIN)?:(.*)$/s;
const OTHER_BEGIN = /^\s*(.{0,300}?) ?BEGIN:(\S+)\s*$/;

/** The dump of WebSphere 7 to 9. Its indentation is unreliable, so it is nested by BEGIN and END. */
export function parseWebSphereDump(lines: readonly string[]): Dump {
  const builder = new DumpBuilder();
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] as string;
    const moduleEnd = readModule(lines, index, builder);
    const entry = ENTRY.exec(line);
    const other = entry ? null : OTHER_BEGIN.exec(line);
    if (moduleEnd !== undefined) index = moduleEnd;
    else if (entry || other) {
      const [, field, top, begins, text = ''] = entry ?? [];
      const object = begins || other ? objectOf(other?.[2] ?? text) : undefined;
      const value = object ?? unquoted(text);
      if (top && builder.level === 0) builder.element(value, top === 'Reporter');
      else builder.field(field ?? top ?? other?.[1] ?? '', value);
      if (object) builder.open(object);
    } else if (/^\s*END:/.test(line) && builder.level > 0) builder.closeTo(builder.level - 1);
    else if (!/^\s*(?:CapturedDataElements (?:begin|end))?\s*$/.test(line)) builder.text(line.trimStart());
  }
  return builder.dump;
}
