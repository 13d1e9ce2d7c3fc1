import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { type KeyCall, keyCallOf } from '../../../render/redaction/key-calls.js';
import { keyOf, type Link, type Scope, Slot, stringIn, variableIn } from './scopes.js';

export type Call = CallExpression | NewExpression;

/** Methods whose result is made of their object, and functions whose result is made of their first argument. */
const CUTS = /^(?:split|at|pop|shift|match|map)$/;
const PICKS = /^(?:slice|sub(?:str|string|array)|find|filter)$/;
const CONVERTS_OBJECT = /^(?:trim\w*|replace(?:All)?|to(?:String|\w+Case)|normalize|pad\w+|join|update|digest|export)$/;
const CONVERTS_ARGUMENT =
  /^(?:String|Uint8Array|URLSearchParams|Map|atob|btoa|exec|values|stringify|(?:un)?escape|from(?:Entries)?|(?:parse|decode|encode)\w*|\w*(?:[Tt]o|from)(?:Bytes|Buffer|Base64\w*|Hex))$/;
const ENCODES = /^(?:btoa|digest|encodeURI\w*)$|base64|hex/i;
/** Methods that read a field by its name, as in `request.get('cookie')`. */
const READS_FIELD = /^(?:get|header|getHeader)$/;
const WRAPPERS = /^(?:_*require|promisify)$/;
const MAX_ALIASES = 4;

/** Makes a slot for each expression, linked to the slots that its value is made of. */
export class Expressions {
  /** Every slot with a name. */
  readonly named: Slot[] = [];
  /** The results of calls that make something with a key. */
  readonly madeWithKey: Slot[] = [];
  readonly #slots = new Map<AnyNode, Slot>();

  slotOf(node: AnyNode, scope: Scope): Slot {
    const slot = this.#slots.get(node) ?? this.#newSlot(node, scope);
    this.#slots.set(node, slot);
    return slot;
  }

  link(from: Slot, into: Slot, how: Link['how'], scope: Scope): Slot {
    const link = { from, into, how, scope };
    from.into.push(link);
    into.from.push(link);
    return into;
  }

  fieldOf(holder: Slot, name: string, scope: Scope): Slot {
    let field = holder.fields.get(name);
    if (field) return field;
    field = new Slot(name, holder);
    holder.fields.set(name, field);
    this.named.push(field);
    return this.link(holder, field, /^\d+$/.test(name) ? 'cut' : 'field', scope);
  }

  /** Known by the callee as it is written, or by what its variables were given, such as an import. */
  keyCallOf({ callee }: Call, scope: Scope): KeyCall | undefined {
    return keyCallOf(this.#namesOf(callee, scope, MAX_ALIASES)) ?? keyCallOf(this.#namesOf(callee, scope, 0));
  }

  #namesOf(node: AnyNode, scope: Scope, aliases: number): string {
    const inner = (part: AnyNode): string => this.#namesOf(part, scope, aliases).slice(-200);
    switch (node.type) {
      case 'Identifier': {
        const given = aliases > 0 ? variableIn(scope, node.name).definition : undefined;
        return (given && this.#namesOf(given.node, given.scope, aliases - 1)) || node.name;
      }
      case 'Literal':
        return String(node.value).replace(/\W/g, '_');
      case 'MemberExpression':
        return `${inner(node.object)}.${keyOf(node)}`;
      case 'CallExpression':
      case 'NewExpression': {
        // Compilers wrap `require` in a helper, whose name may be minified.
        const [first] = node.arguments;
        const isWrapper = [node, first].some((one) => one?.type === 'CallExpression' && WRAPPERS.test(calleeName(one)));
        return inner((isWrapper && first) || node.callee);
      }
      default:
        return partsOf(node).slice(0, 1).map(inner)[0] ?? '';
    }
  }

  #newSlot(node: AnyNode, scope: Scope): Slot {
    const slot = new Slot();
    const take = (part: AnyNode, how: Link['how']): Slot => this.link(this.slotOf(part, scope), slot, how, scope);
    if (node.type === 'Identifier') return variableIn(scope, node.name);
    if (node.type === 'ThisExpression') return variableIn(scope, 'this');
    if (node.type === 'MemberExpression') {
      const name = keyOf(node);
      return name === undefined
        ? take(node.object, 'picked')
        : this.fieldOf(this.slotOf(node.object, scope), name, scope);
    }
    if (node.type === 'ChainExpression') return this.slotOf(node.expression, scope);
    if (node.type === 'CallExpression' || node.type === 'NewExpression') return this.#result(node, slot, scope);
    slot.definition = { node, scope };
    for (const part of partsOf(node)) take(part, 'same');
    const { literals, values } = joinedIn(node);
    if (values[0] !== node) for (const [at, value] of values.entries()) take(value, { literals, at });
    return slot;
  }

  #result(call: Call, slot: Slot, scope: Scope): Slot {
    const take = (part: AnyNode, how: Link['how']): Slot => this.link(this.slotOf(part, scope), slot, how, scope);
    const [name, [first], object] = [calleeName(call), call.arguments, objectOf(call)];
    const text = stringIn(first);
    const how = ENCODES.test(name === 'toString' ? `${text}` : name) ? 'encoded' : 'converted';
    const keyCall = this.keyCallOf(call, scope);
    if (keyCall?.makesSecret) this.madeWithKey.push(slot);
    if (keyCall && name !== 'decode') return slot;
    if (object && text && READS_FIELD.test(name)) return this.fieldOf(this.slotOf(object, scope), text, scope);
    if (object && CUTS.test(name)) return take(object, 'cut');
    if (object && (PICKS.test(name) || name === 'get')) return take(object, 'picked');
    if (name === 'concat' && first?.type === 'ArrayExpression') for (const one of first.elements) one && take(one, how);
    if (object && CONVERTS_OBJECT.test(name)) take(object, how);
    const isHashed = name === 'update' && /createHash\b/.test(this.#namesOf(call.callee, scope, MAX_ALIASES));
    if (first && (isHashed || CONVERTS_ARGUMENT.test(name))) take(first, how);
    return slot;
  }
}

/** Compilers call an import as `(0, module.name)(…)`. */
export function calleeOf({ callee }: Call): AnyNode {
  return callee.type === 'SequenceExpression' ? (callee.expressions.at(-1) as AnyNode) : callee;
}

export function calleeName(call: Call): string {
  const callee = calleeOf(call);
  return callee.type === 'Identifier' ? callee.name : (keyOf(callee) ?? '');
}

export function objectOf(call: Call): AnyNode | undefined {
  const callee = calleeOf(call);
  return callee.type === 'MemberExpression' ? callee.object : undefined;
}

/** The expressions whose value this one may have. */
export function partsOf(node: AnyNode): AnyNode[] {
  if (node.type === 'LogicalExpression') return node.operator === '&&' ? [node.right] : [node.left, node.right];
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate];
  if (node.type === 'SequenceExpression') return node.expressions.slice(-1);
  if (node.type === 'ChainExpression') return [node.expression];
  return node.type === 'AwaitExpression' ? [node.argument] : [];
}

/** The values that a template or `+` joins, and the literal text around them. Any other node is its own only value. */
export function joinedIn(node: AnyNode): { literals: string[]; values: AnyNode[] } {
  if (node.type === 'TemplateLiteral')
    return { literals: node.quasis.map(({ value }) => value.cooked ?? ''), values: node.expressions };
  const text = stringIn(node);
  if (text !== undefined) return { literals: [text], values: [] };
  if (node.type !== 'BinaryExpression' || node.operator !== '+') return { literals: ['', ''], values: [node] };
  const [left, right] = [joinedIn(node.left), joinedIn(node.right)];
  const between = `${left.literals.pop()}${right.literals.shift()}`;
  return { literals: left.literals.concat(between, right.literals), values: left.values.concat(right.values) };
}
