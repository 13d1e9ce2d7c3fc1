import type { AnyNode, ThrowStatement } from 'acorn';
import { Flag, Form, type NotePoint } from '../plan.js';
import { beginsWithUnknownName } from './first-name.js';
import { type Owner, type Risk, resolve, type Scope } from './model.js';
import type { Place } from './place.js';
import type { PlanBuilder } from './plan-builder.js';

/** Whatever ends a statement after one of these without a semicolon also does so after a call. */
const ENDS_LIKE_A_CALL = /^(?:Identifier|(?:Template)?Literal|(?:Call|New|Member|Object|Parenthesized)Expression)$/;

/** Goes through the places where one function can throw, in the order of its text. */
export class Risks {
  readonly #all: readonly Risk[];
  readonly #builder: PlanBuilder;
  readonly #iterates: boolean;
  /** The statement in which each note point's first risk lies. */
  readonly #firstStatements = new Map<NotePoint, AnyNode>();
  #next = 0;

  /** Those before `from` are in the parameters. */
  constructor({ risks, iterates }: Owner, from: number, builder: PlanBuilder) {
    this.#all = risks.sort((a, b) => a.at - b.at);
    while (this.#next < risks.length && (risks[this.#next] as Risk).at < from) this.#next++;
    this.#builder = builder;
    this.#iterates = iterates;
  }

  /** Whether one that has not been taken lies before the end of the node. */
  canThrow({ end }: AnyNode): boolean {
    return this.#next < this.#all.length && (this.#all[this.#next] as Risk).at < end;
  }

  /** A rejection's stack seldom says where it was awaited, so each statement that awaits has a note point of its own. */
  isSecondAwait(statement: AnyNode, { point }: Place): boolean {
    if (point?.awaitAt === undefined || !/^(?:Expression|Return|Variable)/.test(statement.type)) return false;
    for (let index = this.#next; (this.#all[index]?.at ?? Infinity) < statement.end; index++)
      if (this.#all[index]?.kind === 'await') return true;
    return false;
  }

  /** Takes those before an offset. Throw statements and new errors get note points of their own. */
  take(before: number, statement: AnyNode, place: Place): void {
    for (; this.#next < this.#all.length; this.#next++) {
      const { at, kind, node, scope } = this.#all[this.#next] as Risk;
      if (at >= before) return;
      if (place.point) this.#notePosition(place.point, statement, at, kind === 'await');
      if (node.type === 'ThrowStatement') this.#throw(node, scope, place);
      else if (kind === 'new') this.#made(node, scope, place);
    }
  }

  #throw({ start, end, argument }: ThrowStatement, scope: Scope, { point, mayBreak }: Place): void {
    const isEnded = end > argument.end || ENDS_LIKE_A_CALL.test(argument.type);
    if (!isEnded || argument.type === 'SequenceExpression' || beginsWithUnknownName(argument, scope)) return;
    const isVariable = argument.type === 'Identifier' && resolve(argument.name, scope)?.scope.parent !== undefined;
    const made = { kind: isVariable ? 'rethrow' : 'throw', start, end, at: start } as const;
    const callEnd = { offset: argument.end, form: Form.callEnd };
    const asBreak = [
      { offset: start, form: Form.beforeThrow },
      { offset: argument.start, form: Form.inPlaceOfThrow },
      callEnd,
      { offset: end, form: Form.afterThrow | (this.#iterates ? Flag.closesIterators : 0) },
    ];
    const isBreak = point && mayBreak && this.#builder.mayAssignAt(argument.end);
    if (isBreak && this.#builder.add(made, [], asBreak)) this.#builder.receiveBreaks(point);
    else this.#builder.add(made, [], [{ offset: argument.start, form: Form.callStart }, callEnd]);
  }

  #made(node: AnyNode, scope: Scope, { visible }: Place): void {
    if (beginsWithUnknownName(node, scope)) return;
    const { start, end } = node;
    // In the head of a class, its own name hides a variable.
    const variables = visible.filter(({ name, isUnsure }) => !isUnsure && !resolve(name, scope)?.isCode);
    this.#builder.add({ kind: 'new', start, end, at: start }, variables, [
      { offset: start, form: Form.callStart },
      { offset: end, form: Form.callEnd },
    ]);
  }

  #notePosition(point: NotePoint, statement: AnyNode, at: number, isAwait: boolean): void {
    const first = this.#firstStatements.get(point);
    if (!first) this.#firstStatements.set(point, statement);
    point.at = first ? (first === statement ? point.at : undefined) : at;
    if (!isAwait) return;
    if (point.awaitAt === undefined && this.#builder.namesOwner(point)) point.namesOwner = true;
    point.awaitAt = point.awaitAt === undefined ? at : point.awaitAt >= statement.start ? point.awaitAt : -1;
  }
}
