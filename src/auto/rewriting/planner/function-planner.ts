import type { AnyNode, BlockStatement, TryStatement } from 'acorn';
import { ERROR_NAME, Flag, Form, type NotePoint } from '../plan.js';
import { withDeclarationsSplit } from './declarations.js';
import type { Analysis, Binding, Owner, Scope } from './model.js';
import { after, before, type Place } from './place.js';
import type { PlanBuilder, Readable } from './plan-builder.js';
import { RangeFinder } from './ranges.js';
import { Risks } from './risks.js';

/** V8 compiles nested blocks by recursion. These are the most in one function, and with the functions around it. */
const [MAX_DEPTH, MAX_NESTING] = [32, 128];

/** Chooses the note points of one function, or of a module's top level. */
export class FunctionPlanner {
  readonly #owner: Owner;
  readonly #analysis: Analysis;
  readonly #builder: PlanBuilder;
  readonly #ranges: RangeFinder;
  readonly #body: AnyNode;
  readonly #risks: Risks;
  readonly #maxDepth: number;

  constructor(owner: Owner, body: AnyNode, analysis: Analysis, builder: PlanBuilder) {
    this.#owner = owner;
    this.#body = body;
    this.#maxDepth = Math.min(MAX_DEPTH, MAX_NESTING - owner.nesting);
    this.#analysis = analysis;
    this.#builder = builder;
    this.#ranges = new RangeFinder(analysis, !owner.parent);
    this.#risks = new Risks(owner, body.start, builder);
  }

  plan(visible: readonly Readable[]): void {
    const body = this.#body;
    const place: Place = { visible, unnoted: visible, point: undefined, mayBreak: false, depth: 0, isInTry: false };
    if (body.type === 'Program') this.#statements(body.body, 0, body.body.length, place, undefined);
    else if (body.type === 'BlockStatement') {
      const directives = body.body.findLast((statement) => 'directive' in statement);
      this.#given(directives?.end ?? body.start + 1, Form.given);
      this.#block(body, place);
    } else if (this.#risks.canThrow(body) || this.#owner.errorParameter) {
      const { start, end } = body;
      const edges = [
        { offset: start, form: Form.arrowTry },
        { offset: end, form: Form.arrowCatch },
      ];
      const point = this.#builder.add({ kind: 'exit', start, end }, visible, edges);
      if (point) this.#given(start, Form.given | Flag.inExpression);
      this.#risks.take(end, body, { ...place, point });
    }
  }

  /** The function may have had no call, and V8 may parse it along with its neighbours, whose names must stay. */
  #given(offset: number, form: number): void {
    const name = this.#owner.errorParameter;
    if (name)
      this.#builder.add(
        { kind: 'given', start: offset, end: offset },
        [],
        [{ offset, form: form | Flag.keepsNames }],
        name,
      );
  }

  #block(block: BlockStatement, place: Place): void {
    if (!this.#risks.canThrow(block)) return;
    const all = withDeclarationsSplit(block.body, this.#analysis, this.#builder);
    this.#statements(all, 0, all.length, before(this.#bindingsOf(all), place), block);
  }

  /** Puts each statement that can throw into a `try` whose catch block has the variables that are not handed over yet. */
  #statements(
    all: readonly AnyNode[],
    from: number,
    to: number,
    start: Place,
    block: BlockStatement | undefined,
    isFirstNoted = false,
  ): void {
    let place = start;
    for (let index = from; index < to; ) {
      const statement = all[index] as AnyNode;
      // An error that leaves a function is noted even if there are no variables.
      const isUnnoted = place.unnoted.length > 0 || (block === this.#body && place.depth === 0);
      const isNeeded =
        !(isFirstNoted && index === from) &&
        this.#risks.canThrow(statement) &&
        (isUnnoted || this.#risks.isSecondAwait(statement, place));
      const end = isNeeded ? this.#ranges.endOf(all, index, to, place.depth < this.#maxDepth, !isUnnoted) : index;
      // A function's whole body always fits into one `try`, in case its parts do not.
      const isWhole =
        index === from && end < to && !isFirstNoted && block === this.#body && !this.#ranges.isSimple(all);
      const first = isWhole ? all.findIndex((one) => !('directive' in one)) : index;
      const last = isWhole ? to : end;
      if (last > first) {
        this.#wrap(all, first, last, place, block);
        index = last;
      } else {
        this.#statement(statement, place);
        place = after(this.#ranges.bindingsOf(statement), place);
        index++;
      }
    }
  }

  #wrap(all: readonly AnyNode[], from: number, to: number, place: Place, block: BlockStatement | undefined): void {
    const { start } = all[from] as AnyNode;
    const { end } = all[to - 1] as AnyNode;
    // The text goes at the end of the line before and on the line after, where that moves no column of the statements.
    const opening = all[from - 1]?.end ?? (block ? block.start + 1 : start);
    const closing = block && to === all.length ? block.end - 1 : end;
    // The top level has no use for speed, and a `break` would hide the error from what a `using` disposes of.
    const mayBreak = this.#owner.parent !== undefined && !this.#owner.disposes && this.#builder.mayAssignAt(closing);
    const { visible, depth, isInTry } = place;
    const receiver = mayBreak && place.mayBreak ? place.point : undefined;
    const point = this.#builder.add({ kind: depth === 0 && !isInTry ? 'exit' : 'block', start, end }, place.unnoted, [
      { offset: opening, form: from > 0 ? Form.tryAfterStatement : Form.try },
      {
        offset: closing,
        form: Form.catch | (receiver ? Flag.breaks : 0) | (this.#owner.iterates ? Flag.closesIterators : 0),
      },
    ]);
    // A call outside the catch block needs fewer registers, so the function can recurse deeper.
    if (point && receiver) this.#builder.receiveBreaks(point).receiveBreaks(receiver);
    const inside = point ? { visible, unnoted: [], point, mayBreak, depth: depth + 1, isInTry } : place;
    this.#owner.nesting = Math.max(this.#owner.nesting, (this.#owner.parent?.nesting ?? 0) + inside.depth);
    this.#statements(all, from, to, inside, block, true);
  }

  #statement(node: AnyNode, place: Place): void {
    if (!this.#risks.canThrow(node)) return;
    if (node.type === 'BlockStatement') this.#block(node, place);
    else if (node.type === 'LabeledStatement') this.#statement(node.body, place);
    else if (node.type === 'TryStatement') this.#try(node, place);
    else if (node.type === 'IfStatement') {
      this.#inner(node.consequent, node, place);
      if (node.alternate) this.#inner(node.alternate, node, place);
    } else if (node.type === 'WhileStatement' || node.type === 'DoWhileStatement') this.#inner(node.body, node, place);
    else if (node.type === 'ForStatement' || node.type === 'ForOfStatement' || node.type === 'ForInStatement') {
      const head = this.#ranges.bindingsOf((node.type === 'ForStatement' ? node.init : node.left) ?? node);
      this.#risks.take(node.body.start, node, before(head, place));
      this.#inner(node.body, node, after(head, place));
    } else if (node.type === 'SwitchStatement') {
      const inCases = before(this.#bindingsOf(node.cases.flatMap(({ consequent }) => consequent)), place);
      for (const { consequent, start } of node.cases) {
        this.#risks.take(consequent[0]?.start ?? start, node, inCases);
        this.#statements(consequent, 0, consequent.length, inCases, undefined);
      }
    }
    this.#risks.take(node.end, node, place);
  }

  /** A branch, or the body of a loop. */
  #inner(child: AnyNode, statement: AnyNode, place: Place): void {
    this.#risks.take(child.start, statement, place);
    if (child.type === 'BlockStatement') this.#block(child, place);
    else this.#statements([child], 0, 1, place, undefined);
  }

  /** The application's `catch` or `finally` may change the variables, so all are handed over before either runs. */
  #try({ block, handler, finalizer }: TryStatement, place: Place): void {
    const allUnnoted = { ...place, unnoted: place.visible, mayBreak: false, isInTry: true };
    const error = handler && (handler.param ? handler.param.type === 'Identifier' && handler.param.name : ERROR_NAME);
    let point: NotePoint | undefined;
    if (handler && error && this.#risks.canThrow(block)) {
      const { bindings } = this.#analysis.catchScopes.get(handler) as Scope;
      const variables = place.visible.filter(({ name }) => name !== error && !bindings.has(name));
      const edges = [{ offset: handler.body.start + 1, form: Form.inCatchClause }];
      const parameter = handler.param ? [] : [{ offset: handler.body.start, form: Form.catchParameter }];
      point = this.#builder.add(
        { kind: 'catch', start: block.start, end: block.end },
        variables,
        [...parameter, ...edges],
        error,
      );
    }
    this.#block(block, point ? { ...allUnnoted, unnoted: [], point } : allUnnoted);
    if (handler) {
      const parameters = this.#ranges.bindingsOf(handler);
      const inClause = finalizer ? allUnnoted : place;
      this.#risks.take(handler.body.start, handler, before(parameters, place));
      const { visible, unnoted } = after(parameters, inClause);
      // An error that was caught is seldom worth a further catch block.
      this.#block(handler.body, { ...inClause, visible, unnoted: inClause.unnoted.length > 0 ? unnoted : [] });
    }
    if (finalizer) this.#block(finalizer, { ...place, mayBreak: false });
  }

  #bindingsOf(statements: readonly AnyNode[]): Binding[] {
    const all: Binding[] = [];
    for (const statement of statements) for (const binding of this.#ranges.bindingsOf(statement)) all.push(binding);
    return all;
  }
}
