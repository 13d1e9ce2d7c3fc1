import type { Value } from '../record/value.js';
import type { RenderContext } from './describe.js';
import type { Redactor } from './redaction/redactor.js';
import { rewriteValue } from './redaction/rewrite.js';
import { ELEMENT_RESERVE_BYTES, type Element, Renderer } from './renderer.js';
import { sizeOf } from './size.js';

/** Elements that are stored side by side, such as the context. */
export interface Group {
  values: readonly unknown[];
  /** How many there are, if `values` holds only the first. */
  total?: number;
  /** How far each element's first line is indented in the record. */
  indent: number;
}

/** The share of the budget reserved for `maskCopies`, whose masks are longer than the text that they replace. */
const COPY_MASKS_SHARE = 1 / 32;

/** Renders and redacts every element of an incident, within `budget` bytes. */
export function renderGroups(groups: readonly Group[], context: RenderContext, budget: number): Value[][] {
  const maxPerGroup = Math.max(2, Math.floor(budget / (3 * ELEMENT_RESERVE_BYTES * groups.length)));
  const elements: Element[] = [];
  for (const { values, indent } of groups)
    for (const value of values.slice(0, maxPerGroup)) elements.push({ value, indent });
  for (const { values } of groups) context.redactor.scan(values);
  const renderer = new Renderer(context, budget * (1 - COPY_MASKS_SHARE) - groups.length * 2 * ELEMENT_RESERVE_BYTES);
  const nodes = renderer.render(elements);
  if (context.redactor.hasCopies)
    maskCopies(nodes, context.redactor, budget * COPY_MASKS_SHARE + Math.max(0, renderer.room));

  let next = 0;
  return groups.map(({ values, total = values.length }) => {
    const count = Math.min(values.length, maxPerGroup);
    next += count;
    const group = nodes.slice(next - count, next);
    return count === total ? group : [...group, { type: 'cut', reason: 'budget', omitted: total - count }];
  });
}

/** Masks copies of secrets that were found later, such as a field's password in an error message rendered earlier. */
function maskCopies(nodes: Value[], redactor: Redactor, spare: number): void {
  let room = spare;
  nodes.forEach((node, index) => {
    const masked = rewriteValue(node, redactor.copies);
    const growth = sizeOf(masked, 8) - sizeOf(node, 8);
    nodes[index] = growth <= room ? masked : { type: 'redacted', reason: 'copy' };
    if (growth <= room) room -= growth;
  });
}
