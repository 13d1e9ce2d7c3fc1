import type {
  AnyNode,
  CallExpression,
  Class,
  Function as FunctionNode,
  NewExpression,
  Program,
  VariableDeclaration,
} from 'acorn';
import { Bindings } from './bindings.js';
import { type Analysis, type Binding, forEachChild, isFunction, lastName, type Risk } from './model.js';

const MAY_THROW = new Set([
  'TaggedTemplateExpression',
  'ObjectPattern',
  'ArrayPattern',
  'SpreadElement',
  'YieldExpression',
  'ImportExpression',
  'TemplateLiteral',
]);
const ERROR_CLASS = /(?:Error|Exception)$/;
const ASSERTION = /^(?:assert|ok|strict)$/;
/** V8's messages quote no expression whose parent is one of these, so the expression can be put into a call. */
const UNQUOTED_PARENTS = new Set([
  'CallExpression',
  'NewExpression',
  'VariableDeclarator',
  'ReturnStatement',
  'ArrowFunctionExpression',
  'AssignmentExpression',
  'Property',
  'ConditionalExpression',
  'LogicalExpression',
]);

/** Finds a program's functions, their variables, and where each can throw. */
export function analyse(program: Program): Analysis {
  const walker = new Walker(program);
  for (const statement of program.body) walker.visit(statement, program);
  return walker.names.finish();
}

class Walker {
  readonly names: Bindings;
  #withDepth = 0;
  #isInSubclass = false;

  constructor(program: Program) {
    this.names = new Bindings(program);
  }

  readonly visit = (node: AnyNode, parent: AnyNode): void => {
    const { names, visit } = this;
    const { owner } = names.scope;
    switch (node.type) {
      case 'Identifier':
        return names.refer(node, 'callee' in parent && parent.callee === node);
      case 'Literal':
      case 'BreakStatement':
      case 'ContinueStatement':
      case 'MetaProperty':
      case 'ExportAllDeclaration':
        return;
      case 'ThisExpression':
        owner.self = owner.isInSubclassConstructor ? 'unsure' : 'used';
        return;
      case 'MemberExpression':
        if (node.object.type !== 'ThisExpression') this.#risk(node, 'other');
        visit(node.object, node);
        return node.computed ? visit(node.property, node) : undefined;
      case 'CallExpression':
      case 'NewExpression':
        this.#call(node, parent);
        break;
      case 'Property':
      case 'MethodDefinition':
        if (node.computed) visit(node.key, node);
        return visit(node.value, node);
      case 'PropertyDefinition':
        if (node.computed) visit(node.key, node);
        return node.value ? names.inOwner(undefined, () => visit(node.value as AnyNode, node)) : undefined;
      case 'StaticBlock':
        return names.inOwner(undefined, () => forEachChild(node, visit));
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return this.#function(node, parent);
      case 'ClassDeclaration':
      case 'ClassExpression':
        return this.#class(node);
      case 'VariableDeclaration':
        return this.#variables(node, parent);
      case 'ForOfStatement':
      case 'ForInStatement':
      case 'ForStatement':
        if (node.type === 'ForOfStatement') this.#risk(node, node.await ? 'await' : 'other');
        return void names.inScope(() => forEachChild(node, visit));
      case 'BlockStatement':
        return void names.inScope(() => forEachChild(node, visit));
      case 'SwitchStatement':
        visit(node.discriminant, node);
        return void names.inScope(() => {
          for (const one of node.cases) visit(one, node);
        });
      case 'CatchClause':
        return void names.inScope(() => {
          if (node.param) this.#pattern(node.param, 'parameter', node.body.start, node);
          names.analysis.catchScopes.set(
            node,
            names.inScope(() => forEachChild(node.body, visit)),
          );
        });
      case 'WithStatement':
        owner.left = 'it uses with';
        this.#withDepth++;
        forEachChild(node, visit);
        this.#withDepth--;
        return;
      case 'LabeledStatement':
        return visit(node.body, node);
      case 'ImportDeclaration':
        for (const { local } of node.specifiers) names.declare(local, 'import', Infinity);
        return;
      case 'ExportNamedDeclaration':
        if (node.source) return;
        break;
      case 'ExportSpecifier':
        return visit(node.local, node);
      case 'ThrowStatement':
        this.#risk(node, 'throw');
        break;
      case 'AwaitExpression':
        this.#risk(node, 'await');
        break;
      case 'BinaryExpression':
        if (node.operator === 'in' || node.operator === 'instanceof') this.#risk(node, 'other');
        break;
      default:
        if (MAY_THROW.has(node.type)) this.#risk(node, 'other');
    }
    forEachChild(node, visit);
  };

  #risk(node: AnyNode, kind: Risk['kind']): void {
    const { scope } = this.names;
    scope.owner.risks.push(
      kind === 'throw' || kind === 'new' ? { at: node.start, kind, node, scope } : { at: node.start, kind },
    );
  }

  #call(node: CallExpression | NewExpression, parent: AnyNode): void {
    const name = lastName(node.callee);
    if (ASSERTION.test(name)) this.names.analysis.assertions.push(node);
    // A module that fails to load has nothing to do with its importer's variables.
    if (name === 'require' && node.arguments[0]?.type === 'Literal') return;
    const isArgument = 'arguments' in parent && parent.callee !== node;
    const isMade =
      node.type === 'NewExpression'
        ? UNQUOTED_PARENTS.has(parent.type) && (isArgument || !('callee' in parent))
        : isArgument;
    this.#risk(node, isMade && ERROR_CLASS.test(name) ? 'new' : 'other');
  }

  #function(node: AnyNode & FunctionNode, parent: AnyNode): void {
    const { names } = this;
    const outer = names.scope.owner;
    if (node.type === 'FunctionDeclaration' && node.id) {
      names.declare(node.id, 'function', 0, node, true);
      if (parent.type === 'IfStatement' || parent.type === 'LabeledStatement')
        outer.left = 'it declares a function outside a block';
    }
    names.inOwner(node, (owner) => {
      const isConstructor = parent.type === 'MethodDefinition' && parent.kind === 'constructor';
      owner.isInSubclassConstructor =
        node.type === 'ArrowFunctionExpression' ? outer.isInSubclassConstructor : isConstructor && this.#isInSubclass;
      owner.isCallback = 'arguments' in parent;
      owner.name = node.id?.name ?? nameFrom(parent);
      if (this.#withDepth > 0) owner.left = 'it is inside a with statement';
      for (const parameter of node.params) this.#pattern(parameter, 'parameter', parameter.end);
      if (node.type === 'FunctionExpression' && node.id) names.declare(node.id, 'lexical', 0, undefined, true);
      names.inBody(() =>
        node.body.type === 'BlockStatement' ? forEachChild(node.body, this.visit) : this.visit(node.body, node),
      );
    });
  }

  #class(node: AnyNode & Class): void {
    const { names } = this;
    if (node.type === 'ClassDeclaration' && node.id) names.declare(node.id, 'lexical', node.end, node, true);
    const wasInSubclass = this.#isInSubclass;
    names.inScope(() => {
      if (node.type === 'ClassExpression' && node.id) names.declare(node.id, 'lexical', Infinity, undefined, true);
      if (node.superClass) this.visit(node.superClass, node);
      this.#isInSubclass = Boolean(node.superClass);
      forEachChild(node.body, this.visit);
    });
    this.#isInSubclass = wasInSubclass;
  }

  #variables(node: VariableDeclaration, parent: AnyNode): void {
    for (const declarator of node.declarations) {
      const { id, init, end } = declarator;
      const isLoopVariable =
        (parent.type === 'ForOfStatement' || parent.type === 'ForInStatement') && parent.left === node;
      // A `switch` can jump past a declaration.
      const readyAt = parent.type === 'SwitchCase' ? Infinity : isLoopVariable ? parent.body.start : end;
      const isCode = id.type === 'Identifier' && (isFunction(init) || init?.type === 'ClassExpression');
      this.#pattern(id, node.kind === 'var' ? 'var' : 'lexical', readyAt, node, isCode);
      if (init) this.visit(init, declarator);
    }
  }

  #pattern(node: AnyNode, kind: Binding['kind'], readyAt: number, statement?: AnyNode, isCode = false): void {
    if (node.type === 'Identifier') return this.names.declare(node, kind, readyAt, statement, isCode);
    const inner = (child: AnyNode): void => this.#pattern(child, kind, readyAt, statement);
    if (node.type === 'AssignmentPattern') {
      inner(node.left);
      this.visit(node.right, node);
    } else if (node.type === 'Property') {
      if (node.computed) this.visit(node.key, node);
      inner(node.value);
    } else {
      this.#risk(node, 'other');
      forEachChild(node, inner);
    }
  }
}

function nameFrom(parent: AnyNode): string {
  if (parent.type === 'VariableDeclarator') return lastName(parent.id);
  if (parent.type === 'AssignmentExpression') return lastName(parent.left);
  return 'key' in parent && 'computed' in parent && !parent.computed ? lastName(parent.key) : '';
}
