import type { ErrorNode, Frame } from '../../record/value.js';

const FRAME = /^[ \t]{1,8}at (?:([^\s()]+)\(([^()]*(?:\([^()]*\))?)\)(?: ~?\[.*\])?|(\[internal classes\]))\s*$/;
const CAUSE = /^(?:Caused by:\s?|---- Begin backtrace for Nested Throwables\s*)(.*)/;
const HEADING = /^((?:[A-Za-z_$][\w$]*\.)+[\w$]+|[A-Z][\w$]*(?:Exception|Error))(?::\s?|$)/;

/** The packages of the runtime, the server and common libraries. Any other frame counts as the application's. */
const NOT_APPLICATION =
  /^(?:java|javax|jakarta|jdk|sun|com\.(?:sun|ibm|oracle|google|fasterxml|zaxxer|mysql|microsoft|mongodb)|oracle|okhttp3|okio|reactor|feign|kotlin|scala|groovy|io\.(?:netty|smallrye|openliberty(?!\.(?:guides|sample)))|org\.(?:apache|eclipse|springframework|jboss|hibernate|glassfish|osgi|omg|postgresql|slf4j|junit|codehaus|h2|xml|w3c))\./;

/** Any further causes stay as text, so that the record keeps within the limit on nesting. */
const MAX_CAUSES = 80;

/** Parses a stack as a JVM prints it. Lines that are not a message, a frame or a cause are kept as text. */
export function parseJavaStack(lines: readonly string[], exception: string): ErrorNode {
  const groups: string[][] = [[]];
  for (const line of lines) {
    const cause = groups.length <= MAX_CAUSES ? CAUSE.exec(line) : null;
    if (cause) groups.push(cause[1] ? [cause[1]] : []);
    else groups.at(-1)?.push(line);
  }
  const errors = groups.map((group, index) => parseOne(group, index === 0 ? exception : 'Throwable'));
  return errors.reduceRight((cause, error) => ({ ...error, cause }));
}

function parseOne(lines: string[], fallbackName: string): ErrorNode {
  const firstFrame = lines.findIndex((line) => FRAME.test(line) || /^\s+\.\.\. \d+ more/.test(line));
  const body = firstFrame < 0 ? [] : lines.slice(firstFrame);
  const heading = (firstFrame < 0 ? lines : lines.slice(0, firstFrame)).join('\n').trim();
  const named = HEADING.exec(heading.slice(0, 1000));
  const frames: Frame[] = [];
  for (const line of body) {
    const match = FRAME.exec(line);
    if (!match) break;
    frames.push(frameOf(match));
  }
  const rest = body.slice(frames.length).join('\n').trim();
  const message = heading === fallbackName ? '' : heading.slice(named?.[0].length);
  return { type: 'error', name: named?.[1] ?? fallbackName, message, frames, stackText: rest || undefined, fields: {} };
}

function frameOf([, qualified = '', location = '', elided]: RegExpExecArray): Frame {
  if (elided) return { function: elided };
  // Drop the module in `java.base/java.lang.Thread.run`. The slash in `$$Lambda$5/0x08.run` does not mark one.
  const name = qualified.replace(/^(?:[^/$]*\/){1,2}(?=[A-Za-z])/, '');
  const [, file, line] = /^(.*?)(?::(\d{1,9}))?$/.exec(location) ?? [];
  return {
    function: name,
    file: file || undefined,
    line: line ? Number(line) : undefined,
    app: NOT_APPLICATION.test(name) ? undefined : true,
  };
}
