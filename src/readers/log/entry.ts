import { isObject } from '../../record/checks/schema.js';
import { HAS_CLOCK } from '../time/log-times.js';
import type { Message, Origin } from './origin.js';

/** A field of a log entry, at any depth short of a list. */
export interface Field {
  name: string;
  value: unknown;
  /** The object that has it. */
  owner: Record<string, unknown>;
  /** Its own fields, if it has any, are not listed. */
  isLast: boolean;
}

/** Names are matched by their last part, since some services flatten `kubernetes.pod_name` and others do not. */
const named = (names: string): RegExp => new RegExp(`(?:^[@_]*|\\.)(?:${names})$`, 'i');
const TEXT = named(
  '(?:full_|short_|log_?|rendered_?)?(?:message|msg)|log(?:_s|_?entry|_?line)?|line|raw|text(?:_?payload)?|content|body|event|ResultDescription',
);
const TIME = named(
  'time|(?:realtime_|event_?|dumpEvent)?time_?stamp|(?:ibm_)?date(?:_?time)?|ts|dt|t|time(?:Generated(?: \\[UTC\\])?|UnixNano|Millis)|epochSecond|(?:generated|received)_at',
);
const HOST = named('host(?:_?name)?|host\\.name|computer|pod(?:_?name)?|pod\\.name');
const SOURCE = named(
  '(?:log_?)?stream(?:_?(?:id|name))?|container_?(?:id|name)|pid|process_id|app_name|source|service|dyno|program',
);

const MAX_DEPTH = 8;

type Role = 'text' | 'time' | 'host' | 'source' | 'other';
const roles = new Map<string, Role>();

/** Outermost first. */
export function fieldsOf(entry: Record<string, unknown>, isClosed: (value: unknown) => boolean): Field[] {
  const fields: Field[] = [];
  let owners = [entry];
  for (let depth = 0; owners.length > 0; depth++) {
    const inner: Record<string, unknown>[] = [];
    for (const owner of owners) {
      for (const name in owner) {
        const value = owner[name];
        const isLast = !isObject(value) || depth === MAX_DEPTH || isClosed(value);
        fields.push({ name, value, owner, isLast });
        if (!isLast) inner.push(value as Record<string, unknown>);
      }
    }
    owners = inner;
  }
  return fields;
}

/** What the entry says of its time and source, or else what those around it said. */
export function originOf(fields: readonly Field[], outer: Origin): Origin {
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

/** The field with the line that the entry wraps: the longest that is named like one, or else the longest of all. */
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

/** Knows the marks by which logs say that a line goes on in their next entry. */
export function messageOf({ name, value, owner }: Field, origin: Origin): Message {
  const bytes = Buffer.from(value as string);
  const tag = owner.logtag ?? owner._p;
  const isMarked =
    owner._LINE_BREAK === 'line-max' ||
    tag === 'P' ||
    String(owner.CONTAINER_PARTIAL_MESSAGE) === 'true' ||
    (String(owner.partial_message) === 'true' && String(owner.partial_last) !== 'true');
  // PM2 and Docker keep the line break. Shippers that drop it use Docker's names too, but Docker cuts only long lines.
  const keepsBreaks =
    ('process_id' in owner && 'app_name' in owner) ||
    (name === 'log' && 'stream' in owner && tag === undefined && bytes.length >= 16_000);
  return { bytes, origin, isUnfinished: isMarked || keepsBreaks };
}

/** Whether each entry of such a log matters, even one that shows no sign of a record. */
export function isCuttingLog(entry: Record<string, unknown>): boolean {
  return 'MESSAGE' in entry || 'process_id' in entry || typeof entry.log === 'string';
}

function roleOf(name: string): Role {
  let role = roles.get(name);
  if (role === undefined) {
    role = TEXT.test(name)
      ? 'text'
      : TIME.test(name)
        ? 'time'
        : HOST.test(name)
          ? 'host'
          : SOURCE.test(name)
            ? 'source'
            : 'other';
    if (roles.size < 5000) roles.set(name, role);
  }
  return role;
}
