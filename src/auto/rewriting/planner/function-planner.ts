import type { AnyNode, BlockStatement, TryStatement } from 'acorn';
import { ERROR_NAME, Form, type NotePoint } from '../plan.js';
import { type Analysis, type Owner, resolve, type Scope } from './model.js';
import type { PlanBuilder, Readable } from './plan-builder.js';
import { RangeFinder } from './ranges.js';
import { ownVariable, withVariables } from './variables.js';

/** What holds at one place in a function. */
interface Place {
  /** The variables that can be read there, and those of them that no catch block around it hands over. */
  visible: readonly Readable[];
  unnoted: readonly Readable[];
  /** The note point that an error from there reaches first. */
  point: NotePoint | undefined;
  /** How many inserted `try` blocks are around it, and whether one of the application's is. */
  depth: number;
  isInTry: boolean;
}

/** V8 compiles nested blocks by recursion. */
const MAX_DEPTH = 32;
const MAX_VISIBLE = 64;

/** Chooses the note points of one function, or of a module's top level. */
export class FunctionPlanner {
  readonly #owner: Owner;
  readonly #analysis: Analysis;
  readonly #builder: PlanBuilder;
  readonly #ranges: RangeFinder;
  /** The statement in which each note point's first risk lies. */
  readonly #firstStatements = new Map<NotePoint, AnyNode>();
  #nextRisk = 0;

  constructor(owner: Owner, analysis: Analysis, builder: PlanBuilder) {
    [this.#owner, this.#analysis, this.#builder] = [owner, analysis, builder];
    this.#ranges = new RangeFinder(analysis, !owner.parent);
    owner.risks.sort((a, b) => a.at - b.at);
  }

  plan(variables: readonly Readable[]): void {
    const { node, risks } = this.#owner;
    const body = node?.type === 'Program' ? node : node?.body;
    if (!body) return;
    while ((risks[this.#nextRisk]?.at ?? Infinity) < body.start) this.#nextRisk++;
    const place: Place = { visible: variables, unnoted: variables, point: undefined, depth: 0, isInTry: false };
    if (body.type === 'Program') this.#statements(body.body, 0, body.body.length, place, undefined);
    else if (body.type === 'BlockStatement') this.#block(body, place);
    else if (this.#canThrow(body)) {
      const { start, end } = body;
      const edges = [
        { offset: start, form: Form.arrowTry },
        { offset: end, form: Form.arrowCatch },
      ];
      const point =
        variables.length > 0 ? this.#builder.add({ kind: 'exit', start, end }, variables, edges) : undefined;
      this.#takeRisks(end, body, { ...place, point });
    }
  }

  #block(block: BlockStatement, place: Place): void {
    this.#statements(block.body, 0, block.body.length, this.#without(block.body, place), block);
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
      const isNeeded =
        !(isFirstNoted && index === from) &&
        this.#canThrow(statement) &&
        (place.unnoted.length > 0 || this.#isSecondAwait(statement, place));
      const end = isNeeded
        ? this.#ranges.endOf(all, index, to, place.depth < MAX_DEPTH, place.unnoted.length === 0)
        : index;
      const isWhole =
        index === from &&
        end < to &&
        !isFirstNoted &&
        block !== undefined &&
        this.#isBody(block) &&
        this.#canThrow(block);
      // A function's whole body always fits into one `try`, in case its parts do not.
      const [first, last] =
        isWhole && !this.#ranges.isSimple(all) ? [all.findIndex((one) => !('directive' in one)), to] : [index, end];
      if (last > first) {
        this.#wrap(all, first, last, place, block);
        index = last;
      } else {
        this.#statement(statement, place);
        place = this.#with(statement, place);
        index++;
      }
    }
  }

  #wrap(all: readonly AnyNode[], from: number, to: number, place: Place, block: BlockStatement | undefined): void {
    const [start, end] = [(all[from] as AnyNode).start, (all[to - 1] as AnyNode).end];
    // The text goes at the end of the line before and on the line after, where that moves no column of the statements.
    const before = all[from - 1]?.end ?? (block ? block.start + 1 : start);
    const edges = [
      { offset: before, form: from > 0 ? Form.tryAfterStatement : Form.try },
      { offset: block && to === all.length ? block.end - 1 : end, form: Form.catch },
    ];
    const kind = place.depth === 0 && !place.isInTry ? 'exit' : 'block';
    const point = this.#builder.add({ kind, start, end }, place.unnoted, edges);
    this.#statements(
      all,
      from,
      to,
      point ? { ...place, unnoted: [], point, depth: place.depth + 1 } : place,
      block,
      true,
    );
  }

  #statement(node: AnyNode, place: Place): void {
    if (!this.#canThrow(node)) return;
    const inner = (child: AnyNode | null | undefined, at = place): void => {
      if (!child) return;
      this.#takeRisks(child.start, node, place);
      if (child.type === 'BlockStatement') this.#block(child, at);
      else this.#statements([child], 0, 1, at, undefined);
    };
    if (node.type === 'BlockStatement') this.#block(node, place);
    else if (node.type === 'LabeledStatement') this.#statement(node.body, place);
    else if (node.type === 'TryStatement') this.#try(node, place);
    else if (node.type === 'IfStatement') for (const branch of [node.consequent, node.alternate]) inner(branch);
    else if (node.type === 'WhileStatement' || node.type === 'DoWhileStatement') inner(node.body);
    else if (node.type === 'ForStatement' || node.type === 'ForOfStatement' || node.type === 'ForInStatement') {
      const head = (node.type === 'ForStatement' ? node.init : node.left) ?? node;
      this.#takeRisks(node.body.start, node, this.#without([head], place));
      inner(node.body, this.#with(head, place));
    } else if (node.type === 'SwitchStatement') {
      const inCases = this.#without(
        node.cases.flatMap(({ consequent }) => consequent),
        place,
      );
      for (const { consequent, start } of node.cases) {
        this.#takeRisks(consequent[0]?.start ?? start, node, inCases);
        this.#statements(consequent, 0, consequent.length, inCases, undefined);
      }
    }
    this.#takeRisks(node.end, node, place);
  }

  /** The application's `catch` or `finally` may change the variables, so all are handed over before either runs. */
  #try({ block, handler, finalizer }: TryStatement, place: Place): void {
    const allUnnoted = { ...place, unnoted: place.visible, isInTry: true };
    const error = handler && (handler.param ? handler.param.type === 'Identifier' && handler.param.name : ERROR_NAME);
    let point: NotePoint | undefined;
    if (handler && error && this.#canThrow(block)) {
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
      const inClause = finalizer ? allUnnoted : place;
      this.#takeRisks(handler.body.start, handler, this.#without([handler], place));
      const { visible, unnoted } = this.#with(handler, inClause);
      // An error that was caught is seldom worth a further catch block.
      this.#block(handler.body, { ...inClause, visible, unnoted: inClause.unnoted.length > 0 ? unnoted : [] });
    }
    if (finalizer) this.#block(finalizer, place);
  }

  /** Goes through the risks before an offset. Throw statements and new errors get note points of their own. */
  #takeRisks(before: number, statement: AnyNode, { point, visible }: Place): void {
    const { risks } = this.#owner;
    for (let risk = risks[this.#nextRisk]; risk && risk.at < before; risk = risks[++this.#nextRisk]) {
      const { at, kind, node, scope } = risk;
      if (point) this.#notePosition(point, statement, at, kind === 'await');
      if (!node) continue;
      const value = node.type === 'ThrowStatement' ? node.argument : node;
      if (value.type === 'SequenceExpression') continue;
      const edges = [
        { offset: value.start, form: Form.callStart },
        { offset: value.end, form: Form.callEnd },
      ];
      const isVariable = value.type === 'Identifier' && resolve(value.name, scope)?.scope.parent !== undefined;
      const variables = kind === 'new' ? visible.filter(({ isUnsure }) => !isUnsure) : [];
      const pointKind = kind === 'new' ? kind : isVariable ? 'rethrow' : 'throw';
      this.#builder.add({ kind: pointKind, start: node.start, end: node.end, at }, variables, edges);
    }
  }

  #notePosition(point: NotePoint, statement: AnyNode, at: number, isAwait: boolean): void {
    const first = this.#firstStatements.get(point);
    if (!first) this.#firstStatements.set(point, statement);
    point.at = first ? (first === statement ? point.at : undefined) : at;
    if (isAwait)
      point.awaitAt = point.awaitAt === undefined ? at : point.awaitAt >= statement.start ? point.awaitAt : -1;
  }

  #canThrow({ end }: AnyNode): boolean {
    return (this.#owner.risks[this.#nextRisk]?.at ?? Infinity) < end;
  }

  /** A rejection's stack seldom says where it was awaited, so each statement that awaits has a note point of its own. */
  #isSecondAwait(statement: AnyNode, { point }: Place): boolean {
    if (point?.awaitAt === undefined || !/^(?:Expression|Return|Variable)/.test(statement.type)) return false;
    const { risks } = this.#owner;
    for (let index = this.#nextRisk; (risks[index]?.at ?? Infinity) < statement.end; index++)
      if (risks[index]?.kind === 'await') return true;
    return false;
  }

  #isBody(block: BlockStatement): boolean {
    return this.#owner.node?.body === block;
  }

  /** The place after a declaration. */
  #with(statement: AnyNode, place: Place): Place {
    const added = this.#ranges
      .bindingsOf(statement)
      .filter(({ isCode }) => !isCode)
      .map(ownVariable);
    const { visible, unnoted } = this.#without([statement], place);
    return {
      ...place,
      visible: withVariables(visible, added).slice(-MAX_VISIBLE),
      unnoted: withVariables(unnoted, added).slice(-MAX_VISIBLE),
    };
  }

  /** The place in a block that has these declarations, which hide outer variables even before they have run. */
  #without(statements: readonly AnyNode[], place: Place): Place {
    const hidden = new Set(statements.flatMap((one) => this.#ranges.bindingsOf(one).map(({ name }) => name)));
    const isSeen = ({ name }: Readable): boolean => !hidden.has(name);
    return hidden.size === 0
      ? place
      : { ...place, visible: place.visible.filter(isSeen), unnoted: place.unnoted.filter(isSeen) };
  }
}
