import { Parser, type Program } from 'acorn';

export type SourceType = 'commonjs' | 'module';

/**
 * Leaves out checks that V8 has made already. That of repeated declarations takes quadratic time in a large scope, and
 * the others are much code for a cold process to compile.
 */
const TrustingParser = Parser.extend(
  (Base) =>
    class extends Base {
      declareName(): void {}
      checkUnreserved(): void {}
      checkParams(): void {}
      checkLValSimple(): void {}
      checkLValPattern(): void {}
      checkLocalExport(): void {}
      validateRegExpFlags(): void {}
      validateRegExpPattern(): void {}
    },
);

/** Parses a source that V8 accepts. Without a `type`, either is tried. */
export function parsed(source: string, type: SourceType | undefined): Program {
  // Under this flag V8 takes calls such as `%OptimizeFunctionOnNextCall(f)`, which no parser knows.
  const hasNatives = process.execArgv.includes('--allow-natives-syntax');
  const text = hasNatives ? source.replace(/(?<![\w$])%(?=[A-Z]\w+\()/g, '_') : source;
  const as = (sourceType: SourceType): Program =>
    TrustingParser.parse(text, { ecmaVersion: 'latest', sourceType, preserveParens: true });
  try {
    return as(type ?? 'commonjs');
  } catch (failure) {
    if (type) throw failure;
    return as('module');
  }
}

/** Parses a script, a module or a piece of either, for reading and not for rewriting. Parentheses leave no node. */
export function parsedLeniently(text: string): Program {
  return TrustingParser.parse(text, {
    ecmaVersion: 'latest',
    allowImportExportEverywhere: true,
    allowAwaitOutsideFunction: true,
    allowReturnOutsideFunction: true,
    allowSuperOutsideMethod: true,
    checkPrivateFields: false,
  });
}
