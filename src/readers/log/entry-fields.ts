import { isObject } from '../../record/checks/schema.js';
import { HAS_CLOCK } from '../time/log-times.js';
import type { LineSource, LogMessage } from './line-source.js';

/** A field of a JSON log entry, or of an object nested in it. Arrays are not entered. */
export interface Field {
  name: string;
  value: unknown;
  /** The object that has this field. */
  owner: Record<string, unknown>;
  /** True if `fieldsOf` does not list the fields of `value`. */
  isLeaf: boolean;
}

/** Names are matched by their last part, since some services flatten `kubernetes.pod_name` and others do not. */
const namePattern = (names: string): RegExp => new RegExp(`(?:^[@_]*|\\.)(?:${names})$`, 'i');
const TEXT = namePattern(
  '(?:full_|short_|log_?|rendered_?)?(?:message|msg)|log(?:_s|_?entry|_?line)?|line|raw|text(?:_?payload)?|content|body|event|ResultDescription',
);
const TIME = namePattern(
  'time|(?:realtime_|event_?|dumpEvent)?time_?stamp|(?:ibm_)?date(?:_?time)?|ts|dt|t|time(?:Generated(?: \\[UTC\\])?|UnixNano|Millis)|epochSecond|(?:generated|received)_at',
);
const HOST = namePattern('host(?:_?name)?|host\\.name|computer|pod(?:_?name)?|pod\\.name');
const SOURCE = namePattern(
  '(?:log_?)?stream(?:_?(?:id|name))?|container_?(?:id|name)|pid|process_id|app_name|source|service|dyno|program',
);

const MAX_DEPTH = 8;

type Role = 'text' | 'time' | 'host' | 'source' | 'other';
const ROLE_NAMES = Object.entries({ text: TEXT, time: TIME, host: HOST, source: SOURCE }) as [Role, RegExp][];
const roles = new Map<string, Role>();

/** Lists an entry's fields, outermost first. It does not enter an object for which `staysWhole` is true. */
export function fieldsOf(entry: Record<string, unknown>, staysWhole: (value: unknown) => boolean): Field[] {
  const fields: Field[] = [];
  let owners = [entry];
  for (let depth = 0; owners.length > 0; depth++) {
    const inner: Record<string, unknown>[] = [];
    for (const owner of owners) {
      for (const name in owner) {
        const value = owner[name];
        const isLeaf = !isObject(value) || depth === MAX_DEPTH || staysWhole(value);
        fields.push({ name, value, owner, isLeaf });
        if (!isLeaf) inner.push(value as Record<string, unknown>);
      }
    }
    owners = inner;
  }
  return fields;
}

/** Takes the time, host and source from an entry's fields, and from the enclosing entry where it has none. */
export function lineSourceOf(fields: readonly Field[], outer: LineSource): LineSource {
  let { source } = outer;
  let time: string | number | undefined;
  let host: string | undefined;
  for (const { name, value, owner } of fields) {
    if (typeof value !== 'string' && typeof value !== 'number') continue;
    const role = roleOf(name);
    if (role === 'time') time ??= HAS_CLOCK.test(String(value)) ? value : undefined;
    else if (role === 'host') host ??= String(value);
    if (role === 'host' || role === 'source' || (name === 'type' && 'process_id' in owner)) source += `${value} `;
  }
  return { line: outer.line, source, time: time ?? outer.time, host: host ?? outer.host };
}

/** The field with the wrapped line: the longest with a name such as `message`, or else the longest of all. */
export function textFieldOf(fields: readonly Field[]): Field | undefined {
  let [best, bestScore]: [Field | undefined, number] = [undefined, 0];
  for (const field of fields) {
    const { name, value } = field;
    const isBytes = name === 'MESSAGE' && Array.isArray(value) && typeof value[0] === 'number';
    if (typeof value !== 'string' && !isBytes) continue;
    const role = roleOf(name);
    const text = value as string;
    const score = role === 'text' ? 2 ** 30 + text.length : role === 'other' && /[\s{}]/.test(text) ? text.length : 0;
    if (score > bestScore) [best, bestScore] = [field, score];
  }
  return best;
}

export function isNamedText({ name }: Pick<Field, 'name'>): boolean {
  return roleOf(name) === 'text';
}

/** Makes a message of a field, reading the marks by which logs say that a line continues in the next entry. */
export function messageOf({ name, value, owner }: Field, origin: LineSource): LogMessage {
  const bytes = Buffer.from(value as string);
  const tag = owner.logtag ?? owner._p;
  const isMarked =
    owner._LINE_BREAK === 'line-max' ||
    tag === 'P' ||
    String(owner.CONTAINER_PARTIAL_MESSAGE) === 'true' ||
    (String(owner.partial_message) === 'true' && String(owner.partial_last) !== 'true');
  // PM2 and Docker end a complete line with a line break. Shippers may strip it, but Docker splits only long lines.
  const keepsBreaks =
    ('process_id' in owner && 'app_name' in owner) ||
    (name === 'log' && 'stream' in owner && tag === undefined && bytes.length >= 16_000);
  return { bytes, origin, isUnfinished: isMarked || keepsBreaks };
}

/** Whether the entry is journald's, PM2's or Docker's. They split lines, so any entry may be part of a record. */
export function isSplittingLog(entry: Record<string, unknown>): boolean {
  return 'MESSAGE' in entry || 'process_id' in entry || typeof entry.log === 'string';
}

function roleOf(name: string): Role {
  let role = roles.get(name);
  if (role === undefined) {
    role = ROLE_NAMES.find(([, pattern]) => pattern.test(name))?.[0] ?? 'other';
    if (roles.size < 5000) roles.set(name, role);
  }
  return role;
}
