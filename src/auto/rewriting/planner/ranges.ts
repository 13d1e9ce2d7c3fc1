import type { AnyNode } from 'acorn';
import type { Analysis, Binding } from './model.js';

/** To declare one of these is a syntax error in CommonJS, by which Node.js may tell that a file is an ES module. */
const COMMONJS_NAME = /^(?:exports|require|module|__filename|__dirname)$/;
/** How many statements may be looked at for one function, in case it is a whole bundle. */
const MAX_STEPS = 200_000;
const NONE: readonly Binding[] = [];

/** Finds runs of statements that can be put into a `try` block with no change to what any name means. */
export class RangeFinder {
  readonly #analysis: Analysis;
  readonly #isModule: boolean;
  #steps = 0;

  constructor(analysis: Analysis, isModule: boolean) {
    this.#analysis = analysis;
    this.#isModule = isModule;
  }

  /** What a statement declares in its block. */
  bindingsOf(statement: AnyNode): readonly Binding[] {
    const isExport = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
    return this.#analysis.declared.get((isExport && statement.declaration) || statement) ?? NONE;
  }

  /**
   * The index after the longest, or shortest, run that begins at `from` and whose declarations are named nowhere else.
   * `from` itself if there is none.
   */
  endOf(all: readonly AnyNode[], from: number, to: number, mayDeclare: boolean, isShortest: boolean): number {
    const start = (all[from] as AnyNode).start;
    let end = from;
    let lastMention = 0;
    for (let index = from; index < to && !(isShortest && end > from); index++) {
      const statement = all[index] as AnyNode;
      const bindings = this.bindingsOf(statement);
      if (this.#mustStay(statement) || (bindings.length > 0 && (!mayDeclare || this.#steps > MAX_STEPS))) break;
      for (let at = 0; at < bindings.length; at++) {
        const { first, last } = bindings[at] as Binding;
        if (first < start) return end;
        lastMention = Math.max(lastMention, last);
      }
      this.#steps++;
      if (lastMention < statement.end) end = index + 1;
    }
    return end;
  }

  /** Whether the run from any statement to the last is fit for a `try` block. */
  isSimple(all: readonly AnyNode[]): boolean {
    return all.every(
      (statement) =>
        !this.#mustStay(statement) && this.bindingsOf(statement).every(({ first }) => first >= statement.start),
    );
  }

  /** A `using` declaration is disposed of where its block ends. */
  #mustStay(statement: AnyNode): boolean {
    if (statement.type === 'VariableDeclaration' && statement.kind.endsWith('using')) return true;
    if (!this.#isModule) return false;
    return (
      /^(?:Import|Export)/.test(statement.type) ||
      this.bindingsOf(statement).some(({ name }) => COMMONJS_NAME.test(name))
    );
  }
}
