import { parseFrames } from '../../record/stacks/node-frames.js';
import type { Fields, Frame, SourceExcerpt } from '../../record/value.js';
import { MAX_NAME_LENGTH } from '../../render/describe.js';
import { MAX_SOURCE_LINE_LENGTH } from '../../render/redaction/masker.js';
import type { Redactor } from '../../render/redaction/redactor.js';
import type { ProcessFacts } from '../config/process-facts.js';
import { type ParsedStack, parseErrorStack } from '../stacks/parse.js';
import type { LiveFrame } from './locals.js';
import type { StackFrame } from './locals-placing.js';

const EXCERPTS_PER_STACK = 3;
const EXCERPTS_PER_INCIDENT = 9;
const MAX_PATH = 512;

/** The stacks of one incident: parsed once for the collectors, then redacted and given their source for the record. */
export class IncidentStacks {
  readonly #facts: ProcessFacts;
  readonly #redactor: Redactor;
  readonly #parsed = new Map<object, ParsedStack>();
  readonly #excerpted = new Set<string>();
  #locals: ReadonlyMap<LiveFrame, Fields> = new Map();

  constructor(facts: ProcessFacts, redactor: Redactor) {
    this.#facts = facts;
    this.#redactor = redactor;
  }

  ofError(error: object): ParsedStack {
    const parsed = this.#parsed.get(error) ?? parseErrorStack(error, this.#facts.application.root);
    this.#parsed.set(error, parsed);
    return parsed;
  }

  ofCall(text: string): Frame[] {
    return parseFrames(text, this.#facts.application.root).frames;
  }

  /** From now on, errors have these frames, and live frames these variables. */
  useLocals(framesByError: ReadonlyMap<unknown, StackFrame[]>, locals: ReadonlyMap<LiveFrame, Fields>): void {
    for (const [error, parsed] of this.#parsed)
      this.#parsed.set(error, { ...parsed, frames: framesByError.get(error) ?? parsed.frames });
    this.#locals = locals;
  }

  forRecord(frames: readonly StackFrame[], withSource: boolean): Frame[] {
    let excerpts = withSource && this.#facts.settings.sourceLines > 0 ? EXCERPTS_PER_STACK : 0;
    return frames.map((frame) => {
      const { function: name, file, line, column, async, app, package: owner } = frame;
      return {
        function: name && this.#redactor.name(name, MAX_NAME_LENGTH),
        file: file && this.#redactor.name(file, MAX_PATH),
        line,
        column,
        async,
        app,
        package: owner && this.#redactor.name(owner, MAX_NAME_LENGTH),
        source: (app || frame.live) && excerpts-- > 0 ? this.#excerpt(frame) : undefined,
        locals: withSource && frame.live ? this.#locals.get(frame.live) : undefined,
      };
    });
  }

  /** A line that an earlier frame of the incident shows is not shown again. */
  #excerpt(frame: Frame): SourceExcerpt | undefined {
    const place = `${frame.file}:${frame.line}`;
    if (this.#excerpted.has(place) || this.#excerpted.size >= EXCERPTS_PER_INCIDENT) return undefined;
    const raw = this.#facts.sources.excerpt(frame, this.#facts.settings.sourceLines);
    if (!raw) return undefined;
    this.#excerpted.add(place);
    const { file, line, firstLine, previous } = raw;
    const above = (index: number): string =>
      [previous, ...raw.lines.slice(0, index)].slice(-3).join('\n').slice(-MAX_SOURCE_LINE_LENGTH);
    const lines = raw.lines.map((text, index) => this.#redactor.sourceLine(text, above(index)));
    return { file: file && this.#redactor.name(file, MAX_PATH), line, firstLine, lines };
  }
}
