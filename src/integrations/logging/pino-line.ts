import { ownProperty, prototypesOf } from '../../render/reflect.js';
import { errorAmong } from './line-arguments.js';
import type { LineContent, LogLine } from './log-line.js';
import { asPrinted, MAX_FIELDS, nothingHidden } from './printed-fields.js';
import { shortJson } from './short-json.js';

export interface PinoLogger {
  levels: { labels: Record<number, string>; values: Record<string, number> };
}

/** The arguments of the method that makes a line's text. The fields include a mixin's. */
export type AsJsonArguments = readonly [fields: object, message: unknown, level: number, ...rest: unknown[]];

/** The fields that pino adds to every line. An incident has the same facts anyway. */
const STANDARD_FIELDS = ['level', 'time', 'pid', 'hostname'];

const MAX_WHOLE_LENGTH = 65_536;

/** The line as pino has printed it, after its serializers and its redaction. `others` are the call's own arguments. */
export function pinoLine(
  logger: PinoLogger,
  [fields, message, level]: AsJsonArguments,
  json: string,
  others: unknown[] = [],
): LogLine {
  const isErrorLevel = isAtErrorLevel(logger, level);
  return {
    level: logger.levels.labels[level] ?? String(level),
    isErrorLevel,
    ...errorAmong([fields, ...others, message], isErrorLevel),
    content: () => contentOf(logger, fields, json),
  };
}

/** pino keeps its settings under symbols that differ from copy to copy. */
export function pinoSymbol(logger: object, name: string): symbol | undefined {
  const all = [logger, ...prototypesOf(logger)].flatMap((owner) => Object.getOwnPropertySymbols(owner));
  return all.find(({ description }) => description === `pino.${name}`);
}

/** The symbols of the copy of pino that has logged last. */
const symbols = new Map<string, symbol | undefined>();

function setting(logger: object, name: string): unknown {
  const known = symbols.get(name);
  const symbol = known && known in logger ? known : pinoSymbol(logger, name);
  symbols.set(name, symbol);
  return symbol && Reflect.get(logger, symbol);
}

const errorLevels = new WeakMap<object, Map<number, boolean>>();

/** With pino's option `levelComparison`, the more severe levels may have the lower numbers. */
function isAtErrorLevel(logger: PinoLogger, level: number): boolean {
  const { levels } = logger;
  const known = errorLevels.get(levels)?.get(level);
  if (known !== undefined) return known;
  const compare = setting(logger, 'levelComp') as ((level: number, threshold: number) => boolean) | undefined;
  const threshold = levels.values.error ?? 50;
  const isError = compare ? compare(level, threshold) : level >= threshold;
  errorLevels.set(levels, (errorLevels.get(levels) ?? new Map()).set(level, isError));
  return isError;
}

function contentOf(logger: PinoLogger, fields: object, json: string): LineContent {
  const [messageKey = 'msg', nestedKey] = [setting(logger, 'messageKey'), setting(logger, 'nestedKey')] as string[];
  const { [messageKey]: message, ...printed } = parsed(json);
  const isOwn = ([key]: [string, unknown]): boolean => ownProperty(fields, key) !== undefined;
  const entries = Object.entries(printed);
  const own = (nestedKey && printed[nestedKey]) || Object.fromEntries(entries.filter(isOwn));
  const others = entries.filter(
    (entry) => !isOwn(entry) && entry[0] !== nestedKey && !STANDARD_FIELDS.includes(entry[0]),
  );
  const hidden = nothingHidden();
  const shown = asPrinted(fields, own, hidden);
  return { message, values: [shown], bindings: Object.fromEntries(others), hidden };
}

function parsed(json: string): Record<string, unknown> {
  try {
    return JSON.parse(json.length > MAX_WHOLE_LENGTH ? shortJson(json, MAX_FIELDS) : json);
  } catch {
    // A `timestamp` function can write anything.
    return {};
  }
}
