import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireStackRoom } from '../../../capture/stack-room.js';
import { failureText } from '../../../capture/warnings.js';
import { attempt } from '../../attempt.js';
import type { NodeInternals } from '../../node-internals.js';
import type { Host } from '../../watcher.js';
import { type Outcome, PlanCache } from '../cache/plan-cache.js';
import { withoutInsertions } from '../plan.js';
import type { planOf, SourceType } from '../planner/index.js';
import type { RewrittenScripts } from '../scripts.js';
import { applicationPath } from './files.js';
import { type Leave, leftFiles } from './left-files.js';
import { obstacleToPlanning } from './room.js';

const PLANNER = join(import.meta.dirname, '../../cjs/auto/planner.js');
const COMMONJS_NAMES = ['exports', 'require', 'module', '__filename', '__dirname'];
const REFUSED = 'it would not compile once rewritten';

/** Gives the text to compile for each source that loads. */
export class Rewriter {
  readonly #scripts: RewrittenScripts;
  readonly #node: NodeInternals;
  readonly #obstacle: () => string | undefined;
  readonly #leave: Leave;
  readonly #cache: PlanCache;
  readonly #compileFunction = process.getBuiltinModule('node:vm').compileFunction;
  #planOf: typeof planOf | undefined;
  /** The application may have replaced something that rewriting calls by a function that loads a file. */
  #isBusy = false;

  constructor(host: Host, scripts: RewrittenScripts, node: NodeInternals, obstacle: () => string | undefined) {
    if (!existsSync(PLANNER)) throw new Error('ffdc has been bundled, or its parser is missing');
    [this.#scripts, this.#node, this.#obstacle] = [scripts, node, obstacle];
    this.#leave = leftFiles(host, scripts);
    this.#cache = new PlanCache(() => host.internals.facts().application.root);
  }

  /** The path of a script that is loading, if it is one to rewrite. Never throws. */
  pathOf(name: string): string | undefined {
    // It fails if stacks cannot be shown as written, or the name is no path.
    return attempt(() => {
      this.#scripts.prepare();
      return applicationPath(name);
    });
  }

  /**
   * Never throws. Returns undefined if V8 does not take the source as this type, and the source itself if it is left
   * alone, which a given `obstacle` has it be. `name` is the path or URL that it is compiled under.
   */
  rewrite(name: string, source: string, type: SourceType, obstacle?: string): string | undefined {
    if (this.#isBusy) return source;
    this.#isBusy = true;
    try {
      const path = this.pathOf(name);
      if (path === undefined) return source;
      const outcome = obstacle ?? this.#obstacle() ?? this.#outcomeOf(path, source, type);
      if (typeof outcome !== 'string') return outcome && this.#scripts.add(name, source, outcome);
      this.#leave(name, path, outcome);
      return source;
    } catch {
      // The stack is nearly full.
      return source;
    } finally {
      this.#isBusy = false;
    }
  }

  /**
   * Whether V8 refuses a text that `rewrite` gave, so that none of it can have run. The source is then left alone, in
   * later starts too. Asking costs as much as compiling, so it is best put off until loading has failed.
   */
  isRefused(text: unknown, type: SourceType): boolean {
    // With too little stack left, a text that has run might not compile again.
    requireStackRoom();
    const script = this.#scripts.all.findLast((one) => one.text === text);
    if (!script || this.#compiles(script.text, type)) return false;
    const path = applicationPath(script.name) as string;
    this.#scripts.withdraw(script);
    this.#cache.set(`${type} ${path}`, withoutInsertions(script.text), REFUSED);
    this.#leave(script.name, path, REFUSED);
    return true;
  }

  #outcomeOf(path: string, source: string, type: SourceType): Outcome | undefined {
    const key = `${type} ${path}`;
    const known = this.#cache.get(key, source) ?? obstacleToPlanning(source);
    if (known !== undefined) return known;
    requireStackRoom();
    // The parser accepts some that V8 does not, and an insertion could hide such a fault, or change how it is quoted.
    if (!this.#compiles(source, type)) return undefined;
    let outcome: Outcome;
    try {
      this.#planOf ??= this.#loadPlanner();
      outcome = this.#planOf(source, type);
    } catch (failure) {
      // Another failure, such as a full stack, may not happen at the next start.
      if (!(failure instanceof SyntaxError)) return failureText(failure);
      outcome = `the parser of ffdc cannot read it (${failure.message})`;
    }
    this.#cache.set(key, source, outcome);
    return outcome;
  }

  #compiles(text: string, type: SourceType): boolean {
    if (type === 'commonjs') return attempt(() => this.#compileFunction(text, COMMONJS_NAMES)) !== undefined;
    const { ModuleWrap } = this.#node.binding('module_wrap');
    return attempt(() => new ModuleWrap('ffdc:trial', undefined, text, 0, 0)) !== undefined;
  }

  /** The bundle has the parser in it, and requires nothing. So no hook of the application sees it, nor `require.cache`. */
  #loadPlanner(): typeof planOf {
    const module = {} as { exports: { planOf: typeof planOf } };
    this.#compileFunction(readFileSync(PLANNER, 'latin1'), ['module'], { filename: PLANNER })(module);
    return module.exports.planOf;
  }
}
