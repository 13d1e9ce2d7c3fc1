import type { Incident } from '../record/incident.js';
import { detached } from '../record/text.js';
import { type Fields, type Frame, isNode, type Text, type Value } from '../record/value.js';
import { isDistinctive, withoutCopies } from '../render/redaction/masker.js';
import { rewriteValue } from '../render/redaction/rewrite.js';
import { isReadable, ownProperty } from '../render/reflect.js';

/** What the application itself keeps from its logs, beyond what is secret by its name or shape. */
export interface Hidden {
  /** Texts that are masked wherever they appear. */
  values: string[];
  /**
   * Censored fields, each by the last names of its path, where `*` is any name. Their values are masked elsewhere too.
   */
  paths: (readonly string[])[];
  /** Fields that the logger left out. They are masked, but their values elsewhere are not. */
  omitted: (readonly string[])[];
}

/** A context element with this key holds a `Hidden`. It is applied to the incident, and not shown. */
export const HIDDEN: unique symbol = Symbol.for('ffdc.hidden');

/** A shorter value would match by chance all over an incident. */
const MIN_LENGTH = 3;
/** The field under which loggers print the value of a variable with each of these names. */
const LOGGED_AS: Record<string, string> = { error: 'err', e: 'err', request: 'req', raw: 'req', response: 'res' };

/** Of a longer value only the start is masked, which is all that an incident shows of it by default. */
const MAX_KEPT_LENGTH = 65_536;

/** What a context element hides, if that is its purpose. */
export function hiddenIn(element: unknown): Hidden | undefined {
  return isReadable(element) ? (ownProperty(element, HIDDEN) as Hidden | undefined) : undefined;
}

/** A copy that keeps none of the application's strings alive, or nothing if nothing is hidden. Adds to the copier's bytes. */
export function copyHidden({ values, paths, omitted }: Hidden, copier: { bytes: number }): Hidden | undefined {
  if (values.length + paths.length + omitted.length === 0) return undefined;
  const copies = [...new Set(values)].map((value) => detached(value.slice(0, MAX_KEPT_LENGTH)));
  copier.bytes += 64 * (paths.length + omitted.length);
  for (const { length } of copies) copier.bytes += 32 + 2 * length;
  return { values: copies, paths, omitted };
}

type Visit = (value: Value, fieldPath: readonly string[]) => Value | undefined;

/** Masks in a rendered incident what is hidden. Returns whether there was anything to look for. */
export function maskHidden(incident: Incident, all: readonly Hidden[]): boolean {
  const values = new Set(all.flatMap((one) => one.values));
  const [paths, omitted] = [all.flatMap((one) => one.paths), all.flatMap((one) => one.omitted)];
  if (paths.length + omitted.length > 0) {
    visitIncident(incident, (value, fieldPath) => {
      const isSecret = paths.some((path) => endsIn(fieldPath, path));
      if (isSecret) addSecrets(value, values);
      return isSecret || omitted.some((path) => endsIn(fieldPath, path))
        ? { type: 'redacted', reason: 'name' }
        : undefined;
    });
  }
  const secrets = [...values].filter(({ length }) => length >= MIN_LENGTH);
  if (secrets.length === 0) return paths.length + omitted.length > 0;
  const rewrite = {
    text: (text: string, isCut?: boolean): Text => withoutCopies(text, secrets, isCut),
    code: (line: string) => line,
  };
  visitIncident(incident, (value) => {
    if (isNode(value) && value.type === 'error') {
      value.message = rewriteValue(value.message, rewrite) as Text;
      value.stackText &&= rewriteValue(value.stackText, rewrite) as Text;
    }
    return isContainer(value) ? undefined : rewriteValue(value, rewrite);
  });
  return true;
}

function addSecrets(value: Value, values: Set<string>): void {
  if (typeof value === 'string') values.add(value);
  else
    visit(value, [], (inner) => {
      if (typeof inner === 'string' && isDistinctive(inner)) values.add(inner);
      return undefined;
    });
}

function endsIn(fieldPath: readonly string[], path: readonly string[]): boolean {
  const start = fieldPath.length - path.length;
  const isSame = (name: string, step = ''): boolean => name === '*' || name === step || name === LOGGED_AS[step];
  return start >= 0 && path.every((name, at) => isSame(name, fieldPath[start + at]));
}

function isContainer(value: Value): boolean {
  return isNode(value) && ('fields' in value || 'items' in value || 'entries' in value);
}

function visitIncident(incident: Incident, visitor: Visit): void {
  const isRequest = (value: Value): boolean => isNode(value) && 'fields' in value && 'headers' in value.fields;
  const element = (value: Value): Value => visit(value, [isRequest(value) ? 'req' : ''], visitor, true);
  incident.error = visit(incident.error, ['err'], visitor, true);
  incident.context = incident.context.map(element);
  incident.flow &&= incident.flow.map(element);
  if (incident.reporter !== undefined) incident.reporter = element(incident.reporter);
  for (const crumb of incident.breadcrumbs ?? []) {
    crumb.message = element(crumb.message);
    if (crumb.data !== undefined) crumb.data = element(crumb.data);
  }
  for (const one of incident.collected ?? []) one.elements = one.elements.map(element);
  visitFrames(incident.callStack ?? [], visitor);
}

/** With `isElement`, `fieldPath` only starts the paths of the value's fields, and never matches the value itself. */
function visit(value: Value, fieldPath: readonly string[], visitor: Visit, isElement = false): Value {
  const replaced = visitor(value, isElement ? [] : fieldPath);
  if (replaced !== undefined || !isNode(value)) return replaced ?? value;
  const inner = (child: Value, name: string): Value => visit(child, [...fieldPath, name], visitor);
  if ('fields' in value) visitFields(value.fields, fieldPath, visitor);
  if ('items' in value) value.items = value.items.map((item, index) => inner(item, String(index)));
  if (value.type === 'map')
    value.entries = value.entries.map(([key, item]) => [
      inner(key, ''),
      inner(item, typeof key === 'string' ? key : ''),
    ]);
  if (value.type === 'error') {
    if (value.cause !== undefined) value.cause = visit(value.cause, ['err'], visitor, true);
    value.errors &&= value.errors.map((error) => visit(error, ['err'], visitor, true));
    visitFrames(value.frames, visitor);
  }
  return value;
}

function visitFrames(frames: readonly Frame[], visitor: Visit): void {
  for (const { locals } of frames) if (locals) visitFields(locals, [''], visitor);
}

function visitFields(fields: Fields, fieldPath: readonly string[], visitor: Visit): void {
  for (const [name, field] of Object.entries(fields))
    Object.defineProperty(fields, name, { value: visit(field, [...fieldPath, name], visitor) });
}
