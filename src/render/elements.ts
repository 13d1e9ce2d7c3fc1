import type { Value } from '../record/value.js';
import type { RenderContext } from './describe.js';
import type { Redactor } from './redaction/redactor.js';
import { rewriteValue } from './redaction/rewrite.js';
import { ELEMENT_RESERVE, type Element, Renderer } from './renderer.js';
import { sizeOf } from './size.js';

/** Elements that are stored side by side, such as the context. */
export interface Group {
  values: readonly unknown[];
  /** How far each one's first line is indented in the record. */
  indent: number;
}

/** The part of the budget that is kept for masks added in the last pass, which are longer than what they replace. */
const SPARE = 1 / 32;

/** Renders and redacts every element of an incident, within `budget` bytes. */
export function renderGroups(groups: readonly Group[], context: RenderContext, budget: number): Value[][] {
  const most = Math.max(2, Math.floor(budget / (3 * ELEMENT_RESERVE * groups.length)));
  const elements: Element[] = [];
  for (const { values, indent } of groups) for (const value of values.slice(0, most)) elements.push({ value, indent });
  for (const { values } of groups) context.redactor.study(values);
  const renderer = new Renderer(context, budget * (1 - SPARE) - groups.length * 2 * ELEMENT_RESERVE);
  const nodes = renderer.render(elements);
  if (context.redactor.hasCopies) maskCopies(nodes, context.redactor, budget * SPARE + Math.max(0, renderer.room));

  let next = 0;
  return groups.map(({ values }) => {
    const count = Math.min(values.length, most);
    next += count;
    const group = nodes.slice(next - count, next);
    return count === values.length
      ? group
      : [...group, { type: 'cut', reason: 'budget', omitted: values.length - count }];
  });
}

/** A password that was masked as a field may stand in the error's message too, which was rendered before it. */
function maskCopies(nodes: Value[], redactor: Redactor, spare: number): void {
  let room = spare;
  nodes.forEach((node, index) => {
    const masked = rewriteValue(node, { text: (text) => redactor.copies(text) });
    const growth = sizeOf(masked, 8) - sizeOf(node, 8);
    nodes[index] = growth <= room ? masked : { type: 'redacted', reason: 'copy' };
    if (growth <= room) room -= growth;
  });
}
