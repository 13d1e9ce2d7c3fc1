import type { AnyNode } from 'acorn';
import { NOTE_FUNCTION, type Plan } from '../plan.js';
import { analyse } from './analyse.js';
import { onlyComputes } from './arithmetic.js';
import { beginsWithUnknownName } from './first-name.js';
import { FunctionPlanner } from './function-planner.js';
import type { Owner } from './model.js';
import { parsed, type SourceType } from './parser.js';
import { PlanBuilder } from './plan-builder.js';
import { secretsOf, variablesAtStart } from './variables.js';

// The entry point of a bundle of its own, which is loaded with the parser only when a plan is not in the cache,
// or when an incident's code is read for secrets.
// Most of its work is done before V8 has optimised it. So what runs for each node or note point avoids what is slow until
// then, and slow to optimise: spreading, destructuring arrays and chains of array methods.

export { parsedLeniently } from './parser.js';
export type { SourceType };

const ASM_JS = 'it is asm.js';

/** Plans the rewriting of a source text. Without a `type`, either is tried. Throws, with the reason, if it is to be left alone. */
export function planOf(source: string, type?: SourceType): Plan {
  if (source.includes(NOTE_FUNCTION)) throw new Error(`it uses the name ${NOTE_FUNCTION}`);
  const analysis = analyse(parsed(source, type), source);
  const builder = new PlanBuilder(source, analysis);
  const secrets = secretsOf(analysis.owners);
  for (const owner of analysis.owners) {
    const { node, name, parent, risks } = owner;
    if (isAsmJs(owner) || parent?.left === ASM_JS) owner.left = ASM_JS;
    owner.nesting = parent?.nesting ?? 0;
    if (!node || (risks.length === 0 && !owner.errorParameter)) continue;
    const body = node.type === 'Program' ? node : node.body;
    const left = owner.left ?? (parent && reasonToLeave(owner, body));
    const isAsync = (node.type !== 'Program' && node.async) || undefined;
    builder.functions.push({
      name,
      start: node.start,
      end: node.end,
      isModule: parent ? undefined : true,
      isAsync,
      left,
    });
    if (!left) new FunctionPlanner(owner, body, analysis, builder).plan(variablesAtStart(owner, secrets.get(owner)));
  }
  return builder.finish();
}

function reasonToLeave(owner: Owner, body: AnyNode): string | undefined {
  // V8 places the statement of a plain call at the name.
  const isMovable =
    body.type === 'BlockStatement' || (body.type === 'CallExpression' && body.callee.type === 'Identifier');
  if (!isMovable && beginsWithUnknownName(body, owner.scope)) return 'it begins with a name that is not declared';
  return onlyComputes(owner) ? 'it only computes' : undefined;
}

function isAsmJs({ node }: Owner): boolean {
  const body = node?.type === 'Program' ? undefined : node?.body;
  const first = body?.type === 'BlockStatement' ? body.body[0] : undefined;
  return first?.type === 'ExpressionStatement' && first.directive === 'use asm';
}
