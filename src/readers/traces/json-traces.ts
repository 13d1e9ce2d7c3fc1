import { isObject } from '../../record/checks/schema.js';
import { type Field, fieldsOf, isNamedText, textFieldOf } from '../log/entry-fields.js';
import type { LineSource } from '../log/line-source.js';
import { certainHeading, frameIn, possibleHeading } from './grammar.js';
import type { Trace } from './trace.js';
import { mayHoldFrames } from './trace-line-filter.js';

/** The names of the fields in which loggers put a stack. */
const STACK_FIELD = /stack|trace|exception|thrown|throwable|(?:^|[._])(?:err(?:or)?|reason|exc)$|^frames$|^stepArray$/i;
const MAX_CAUSES = 20;
const MAX_ARRAY_DEPTH = 3;

/** The stack trace in a JSON log entry, if any. Of several, the outermost is used. */
export function traceInEntry(fields: readonly Field[], origin: LineSource, outer: LineSource): Trace | undefined {
  for (const { name, value, owner } of candidatesAmong(fields)) {
    const stack = stackLines(value, owner, name);
    const language = stack?.map(frameIn).find(Boolean)?.language;
    if (!stack || !language) continue;
    const entry = fields[0]?.owner ?? owner;
    const isReport = 'javascriptStack' in entry;
    const isError = owner !== entry || !('level' in entry || 'msg' in entry || 'severity' in entry);
    const root = isReport ? fields.find((field) => field.name === 'cwd')?.value : undefined;
    const [first = ''] = stack;
    const heading = certainHeading(first, language) ?? possibleHeading(first, language);
    const { [name]: _, errorProperties, ...others } = owner;
    return {
      language,
      lines: [first.slice(heading?.index), ...stack.slice(1)],
      origin,
      times: [
        isReport ? fields.find((field) => field.name === 'dumpEventTimeStamp')?.value : undefined,
        origin.time,
        outer.time,
      ],
      // A diagnostic report has the whole environment and pages of statistics, so it is not kept as context.
      context: isReport ? undefined : without(entry, owner === entry ? value : owner),
      fields:
        isError && owner !== entry
          ? { ...others, ...Object(errorProperties) }
          : { message: owner.message, code: owner.code ?? owner['error.code'], cause: owner.cause },
      mayBeCopy: isReport,
      root: typeof root === 'string' ? root : undefined,
    };
  }
  return undefined;
}

/**
 * The fields that may hold a stack: first those named like one, then all others. The others are left out if the entry's
 * message has frames, since that message is searched as a line of an inner log.
 */
function* candidatesAmong(fields: readonly Field[]): Generator<Field> {
  yield* fields.filter(({ name }) => STACK_FIELD.test(name));
  const text = textFieldOf(fields);
  if (!text || !isNamedText(text) || typeof text.value !== 'string' || mayHoldFrames(text.value)) return;
  for (let [level, depth] = [fields, 0]; level.length > 0 && depth < MAX_ARRAY_DEPTH; depth++) {
    yield* level.filter(({ value }) => (typeof value === 'string' ? value.includes('\n') : Array.isArray(value)));
    const items = level.flatMap(({ value }) => (Array.isArray(value) ? value.filter(isObject) : []));
    level = items.flatMap((item) => fieldsOf(item, () => false));
  }
}

/** Converts a stack, given as a string or as an array of lines or frame objects, to its printed lines. */
export function stackLines(
  stack: unknown,
  owner: Record<string, unknown>,
  field: string,
  depth = 0,
): string[] | undefined {
  const items: unknown[] = typeof stack === 'string' ? [stack] : Array.isArray(stack) ? stack : [];
  const lines = items.flatMap((item) => (typeof item === 'string' ? item.split(/\r\n?|\n/) : (javaFrame(item) ?? [])));
  if (lines.length === 0 || (lines.length === 1 && !/^\s*at /.test(lines[0] as string))) return undefined;
  if (!/^\s*at /.test(lines[0] as string)) return lines;

  const sibling = (...names: string[]): string | undefined =>
    names.map((name) => owner[field.replace(/[^.]*$/, name)]).find((value) => typeof value === 'string');
  const name = sibling('exceptionType', 'errorType', 'className', 'name', 'type', 'class', 'kind');
  const message = sibling('message', 'errorMessage') ?? '';
  // Only a Java logger, whose frames are objects, has its causes in the same form.
  const cause = isObject(owner.causedBy) ? owner.causedBy.exception : isObject(items[0]) ? owner.cause : undefined;
  const [causeLines] =
    isObject(cause) && depth < MAX_CAUSES
      ? Object.keys(cause).flatMap((key) =>
          STACK_FIELD.test(key) && Array.isArray(cause[key]) ? [stackLines(cause[key], cause, key, depth + 1)] : [],
        )
      : [];
  return [
    ...(name === undefined ? message : `${name}: ${message}`).split('\n'),
    ...lines,
    ...(causeLines ?? []).map((line, at) => (at === 0 ? `Caused by: ${line}` : line)),
  ];
}

/** Log4j, Logback and Quarkus can each write a frame as an object. */
function javaFrame(frame: unknown): string | undefined {
  if (!isObject(frame)) return undefined;
  const [type, method] = [frame.class ?? frame.className, frame.method ?? frame.methodName];
  if (typeof type !== 'string' || typeof method !== 'string') return undefined;
  const file = frame.file ?? frame.fileName ?? `${type.replace(/^.*\.|\$.*/g, '')}.java`;
  const line = Number(frame.line ?? frame.lineNumber);
  return `\tat ${type}.${method}(${file}${line > 0 ? `:${line}` : ''})`;
}

function without(json: Record<string, unknown>, part: unknown, depth = 0): Record<string, unknown> {
  const others = Object.entries(json).filter(([, value]) => value !== part);
  return Object.fromEntries(
    others.map(([name, value]) => [name, isObject(value) && depth < 8 ? without(value, part, depth + 1) : value]),
  );
}
