import { PLAIN } from '../../print/text.js';
import { printValue } from '../../print/value.js';
import { describeError, type ErrorSummary, forList, rootCauseTitle } from '../../record/causes/causes.js';
import { plainText } from '../../record/text.js';
import { isErrorNode, isNode, type Value } from '../../record/value.js';
import { renderGroups } from '../../render/elements.js';
import type { ProcessFacts } from '../config/process-facts.js';

/** Far more than a list shows, since the reason may come last. */
const MAX_READ_MESSAGE = 8192;

/** The message and root cause that lists show, taken from the rendered and redacted error. */
export function describeThrown(error: Value): ErrorSummary {
  if (isErrorNode(error)) return describeError(error);
  return { message: forList(messageOf(error)), rootCause: rootCauseTitle(error) };
}

/**
 * The message and root cause of an error that has no incident. It is rendered as for one, so that the same is masked.
 */
export function describeUncaptured(error: unknown, facts: ProcessFacts): ErrorSummary {
  const redactor = facts.newRedactor();
  const context = {
    depth: 2,
    nestedItems: 0,
    maxStringLength: MAX_READ_MESSAGE,
    formatters: [],
    redactor,
    stackOf: () => ({ frames: [] }),
    note() {},
  };
  return describeThrown(renderGroups([{ values: [error], indent: 0 }], context, 64 * 1024)[0]?.[0] ?? null);
}

function messageOf(thrown: Value): string {
  if (isErrorNode(thrown)) return plainText(thrown.message);
  if (!isNode(thrown)) return String(thrown);
  if (thrown.type === 'text') return plainText(thrown);
  if (thrown.type !== 'object') return printValue(withoutChildren(thrown), PLAIN)[0] ?? '';
  if (Object.hasOwn(thrown.fields, 'message')) return messageOf(thrown.fields.message as Value);
  const print = (name: string): unknown => printValue(withoutChildren(thrown.fields[name] as Value), PLAIN, name)[0];
  return `{ ${Object.keys(thrown.fields).slice(0, 5).map(print).join(', ')} }`;
}

function withoutChildren(value: Value): Value {
  if (!isNode(value)) return value;
  if (value.type === 'array' || value.type === 'set') return { ...value, items: [] };
  if (value.type === 'object') return { type: 'literal', text: value.class ?? 'Object' };
  return value.type === 'map' ? { ...value, entries: [] } : value;
}
