import type * as acorn from 'acorn';
import type { AnyNode } from 'acorn';
import { Bindings } from './bindings.js';
import { Calls } from './calls.js';
import type { Analysis, Binding, Risk } from './model.js';
import { forEachChild, isFunction, lastName, NEVER, nameFrom } from './model.js';

const MAY_THROW = new Set([
  'TaggedTemplateExpression',
  'ObjectPattern',
  'ArrayPattern',
  'SpreadElement',
  'YieldExpression',
  'ImportExpression',
  'TemplateLiteral',
]);
/** V8 expects a function inside one of these to be called at once. */
const PARSED_AT_ONCE = new Set(['ParenthesizedExpression', 'UnaryExpression']);

/** Finds a program's functions, their variables, and where each can throw. */
export function analyse(program: acorn.Program, source: string): Analysis {
  const walker = new Walker(program, source);
  forEachChild(program, walker.visit);
  return walker.names.finish();
}

class Walker {
  readonly names: Bindings;
  readonly #calls: Calls;
  #withDepth = 0;
  #isInSubclass = false;

  constructor(program: acorn.Program, source: string) {
    this.#calls = new Calls(source);
    this.names = new Bindings(program);
  }

  readonly visit = (node: AnyNode, parent: AnyNode): void => {
    const { names, visit } = this;
    const { scope } = names;
    const { owner } = scope;
    switch (node.type) {
      case 'Identifier':
        names.refer(node, false);
        return;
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
        if (node.computed) visit(node.property, node);
        return;
      case 'CallExpression':
      case 'NewExpression':
        this.#call(node, parent);
        return;
      case 'ExpressionStatement':
        visit(node.expression, node);
        return;
      case 'LogicalExpression':
      case 'ParenthesizedExpression':
        this.#calls.pass(node, parent);
        break;
      case 'AssignmentExpression':
        forEachChild(node, visit);
        if (node.operator === '=') names.analysis.guessedNames.assign(node.right);
        return;
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        if (node.computed) visit(node.key, node);
        if (!node.value) return;
        if (node.type === 'PropertyDefinition') names.enterOwner(undefined);
        visit(node.value, node);
        names.scope = scope;
        names.analysis.guessedNames.assign(node.value);
        return;
      case 'StaticBlock':
        names.enterOwner(undefined);
        break;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        this.#function(node, parent);
        return;
      case 'ClassDeclaration':
      case 'ClassExpression':
        this.#class(node);
        return;
      case 'VariableDeclaration':
        this.#variables(node, parent);
        return;
      case 'ForOfStatement':
      case 'ForInStatement':
      case 'ForStatement':
      case 'BlockStatement':
        owner.iterates ||= node.type === 'ForOfStatement';
        if (node.type === 'ForOfStatement') this.#risk(node, node.await ? 'await' : 'other');
        names.enterScope();
        break;
      case 'SwitchStatement':
        visit(node.discriminant, node);
        names.enterScope();
        for (const one of node.cases) visit(one, node);
        names.scope = scope;
        return;
      case 'CatchClause':
        names.enterScope();
        if (node.param) this.#pattern(node.param, 'parameter', node.body.start, node);
        names.analysis.catchScopes.set(node, names.enterScope());
        forEachChild(node.body, visit);
        names.scope = scope;
        return;
      case 'WithStatement':
        owner.left = 'it uses with';
        this.#withDepth++;
        forEachChild(node, visit);
        this.#withDepth--;
        return;
      case 'LabeledStatement':
        visit(node.body, node);
        return;
      case 'ImportDeclaration':
        for (const { local } of node.specifiers) names.declare(local, 'import', NEVER);
        this.#calls.import(node);
        return;
      case 'ExportNamedDeclaration':
        if (node.source) return;
        break;
      case 'ExportSpecifier':
        visit(node.local, node);
        return;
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
    names.scope = scope;
  };

  #risk(node: AnyNode, kind: Risk['kind']): void {
    const { scope } = this.names;
    scope.owner.risks.push({ at: node.start, kind, node, scope });
  }

  #call(node: acorn.CallExpression | acorn.NewExpression, parent: AnyNode): void {
    const { assertions, guessedNames } = this.names.analysis;
    if (this.#calls.isAssertion(node)) assertions.push(node);
    // A module that fails to load has nothing to do with its importer's variables.
    if (lastName(node.callee) !== 'require' || node.arguments[0]?.type !== 'Literal')
      this.#risk(node, this.#calls.makesError(node, parent) ? 'new' : 'other');
    if (node.callee.type === 'Identifier') this.names.refer(node.callee, true);
    else this.visit(node.callee, node);
    for (const argument of node.arguments) this.visit(argument, node);
    if (node.type === 'CallExpression') guessedNames.call(node);
  }

  #function(node: AnyNode & acorn.Function, parent: AnyNode): void {
    const { names } = this;
    const { scope } = names;
    const outer = scope.owner;
    if (node.type === 'FunctionDeclaration' && node.id) {
      names.declare(node.id, 'function', 0, node, true);
      if (parent.type === 'IfStatement' || parent.type === 'LabeledStatement')
        outer.left = 'it declares a function outside a block';
    }
    const owner = names.enterOwner(node);
    const isConstructor = parent.type === 'MethodDefinition' && parent.kind === 'constructor';
    owner.isInSubclassConstructor =
      node.type === 'ArrowFunctionExpression' ? outer.isInSubclassConstructor : isConstructor && this.#isInSubclass;
    owner.isCallback = 'arguments' in parent;
    if (parent.type === 'MethodDefinition' && parent.kind === 'method' && !parent.static) owner.self = 'used';
    owner.name = node.id?.name ?? nameFrom(parent);
    if (this.#withDepth > 0) owner.left = 'it is inside a with statement';
    for (const parameter of node.params) this.#pattern(parameter, 'parameter', parameter.end);
    if (node.type === 'FunctionExpression' && node.id) names.declare(node.id, 'lexical', 0, undefined, true);
    const { body } = node;
    const walk = (): void => (body.type === 'BlockStatement' ? forEachChild(body, this.visit) : this.visit(body, node));
    owner.varScope = names.enterScope();
    if (node.type === 'ArrowFunctionExpression' || PARSED_AT_ONCE.has(parent.type)) walk();
    else names.analysis.guessedNames.apart(body, walk);
    names.scope = scope;
    if (!node.id) names.analysis.guessedNames.list(node);
  }

  #class(node: AnyNode & acorn.Class): void {
    const { names } = this;
    if (node.type === 'ClassDeclaration' && node.id) names.declare(node.id, 'lexical', node.end, node, true);
    const { scope } = names;
    const wasInSubclass = this.#isInSubclass;
    names.enterScope();
    if (node.type === 'ClassExpression' && node.id) names.declare(node.id, 'lexical', NEVER, undefined, true);
    if (node.superClass) this.visit(node.superClass, node);
    this.#isInSubclass = Boolean(node.superClass);
    forEachChild(node.body, this.visit);
    names.scope = scope;
    this.#isInSubclass = wasInSubclass;
    if (node.type === 'ClassExpression') names.analysis.guessedNames.list(node);
  }

  #variables(node: acorn.VariableDeclaration, parent: AnyNode): void {
    if (node.kind.endsWith('using')) this.names.scope.owner.disposes = true;
    for (const declarator of node.declarations) {
      const { id, init, end } = declarator;
      const isLoopVariable =
        (parent.type === 'ForOfStatement' || parent.type === 'ForInStatement') && parent.left === node;
      // A `switch` can jump past a declaration.
      const readyAt = parent.type === 'SwitchCase' ? NEVER : isLoopVariable ? parent.body.start : end;
      const isCode = id.type === 'Identifier' && (isFunction(init) || init?.type === 'ClassExpression');
      this.#pattern(id, node.kind === 'var' ? 'var' : 'lexical', readyAt, node, isCode);
      if (!init) continue;
      if (id.type === 'Identifier') this.#calls.alias(id.name, init);
      this.visit(init, declarator);
      this.names.analysis.guessedNames.assign(init);
    }
  }

  #pattern(node: AnyNode, kind: Binding['kind'], readyAt: number, statement?: AnyNode, isCode = false): void {
    if (node.type === 'Identifier') this.names.declare(node, kind, readyAt, statement, isCode);
    else if (node.type === 'AssignmentPattern') {
      this.#pattern(node.left, kind, readyAt, statement);
      this.visit(node.right, node);
    } else if (node.type === 'Property') {
      if (node.computed) this.visit(node.key, node);
      this.#pattern(node.value, kind, readyAt, statement);
    } else {
      this.#risk(node, 'other');
      forEachChild(node, (child) => this.#pattern(child, kind, readyAt, statement));
    }
  }
}
