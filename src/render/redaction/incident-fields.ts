import type { IncidentRecord } from '../../record/incident.js';
import { plainText } from '../../record/text.js';
import { isNode, type Value } from '../../record/value.js';
import { type Rewrite, rewriteFields, rewriteFrames, rewriteInside, rewriteText } from './rewrite.js';

type FieldRewrite<Field> = (field: Field, rewrite: Rewrite) => Field;

/**
 * How each field of an incident is masked. A new field does not compile until it is listed. `null` is for one that
 * holds nothing of the application's, and for the key, whose masking must never change.
 */
const FIELDS: { [Name in keyof Required<IncidentRecord>]: FieldRewrite<Required<IncidentRecord>[Name]> | null } = {
  ffdc: null,
  kind: null,
  id: null,
  key: null,
  sourceId: null,
  probeId: null,
  exception: null,
  variant: null,
  time: null,
  localTime: null,
  writer: null,
  occurrence: null,
  uid: null,
  callStackAt: null,
  traceId: null,
  message: plain,
  rootCause: plain,
  process: (info, rewrite) => ({
    ...info,
    argv: info.argv && elements(info.argv, rewrite),
    env: info.env && rewriteFields(info.env, rewrite),
  }),
  error: (error, rewrite) => rewriteInside('err', error, rewrite),
  callStack: rewriteFrames,
  reporter: element,
  context: elements,
  flow: elements,
  breadcrumbs: (crumbs, rewrite) =>
    crumbs.map((crumb) => ({
      ...crumb,
      message: element(crumb.message, rewrite),
      data: crumb.data && element(crumb.data, rewrite),
    })),
  calls: (calls, rewrite) =>
    calls.map((call) => ({
      ...call,
      url: rewriteText(call.url, rewrite.text),
      body: call.body && rewriteText(call.body, rewrite.text),
    })),
  collected: (all, rewrite) => all.map((one) => ({ ...one, elements: elements(one.elements, rewrite) })),
  notes: (notes, rewrite) => notes.map((note) => plain(note, rewrite)),
};

/** Returns a redacted copy of an incident. Every pass over a finished incident goes through here. */
export function rewriteIncident<Whole extends IncidentRecord>(incident: Whole, rewrite: Rewrite): Whole {
  const copy = { ...incident } as Record<string, unknown>;
  for (const [name, rewriteField] of Object.entries(FIELDS))
    if (rewriteField && copy[name] !== undefined) copy[name] = rewriteField(copy[name] as never, rewrite);
  return copy as Whole;
}

function plain(text: string, rewrite: Rewrite): string {
  return plainText(rewrite.text(text));
}

function element(value: Value, rewrite: Rewrite): Value {
  const isRequest = isNode(value) && 'fields' in value && 'headers' in value.fields;
  return rewriteInside(isRequest ? 'req' : '', value, rewrite);
}

function elements(values: Value[], rewrite: Rewrite): Value[] {
  return values.map((value) => element(value, rewrite));
}
