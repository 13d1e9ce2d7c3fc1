import { dirname, resolve } from 'node:path';
import { linesOf, loadSourceMap, mapUrlIn, type SourceMapping } from '../../capture/stacks/source-map.js';
import { parseFrames } from '../../record/stacks/node-frames.js';
import type { Frame } from '../../record/value.js';
import { type NotePoint, withoutInsertions } from '../rewriting/plan.js';
import type { FoundPoint, RewrittenScript } from '../rewriting/scripts.js';
import { ScriptText } from './script-text.js';

/** A script's JavaScript, which a loader may have compiled from its file, without our insertions. */
export class Code {
  readonly text: ScriptText;
  /** The script's file, and whose it is, as a stack's frame has them. */
  readonly frame: Frame;
  readonly #root: string;
  #loaded: { map: SourceMapping | undefined } | undefined;

  constructor(name: string, source: string, root: string) {
    this.text = new ScriptText(linesOf(withoutInsertions(source)));
    this.frame = frameOfScript(name, root);
    this.#root = root;
  }

  /** Loaded only for an incident. */
  get map(): SourceMapping | undefined {
    if (this.#loaded) return this.#loaded.map;
    // A `sourceURL` comment or a loader's closing bracket may come after the map's comment.
    const url = this.text.lines.slice(-3).map(mapUrlIn).findLast(Boolean);
    const directory = dirname(resolve(this.#root, this.frame.file ?? ''));
    this.#loaded = { map: url ? loadSourceMap(url, directory, this.#root) : undefined };
    return this.#loaded.map;
  }
}

/** Lines and maps are large, so they are kept only until a garbage collection. */
const known = new WeakMap<RewrittenScript, WeakRef<Code>>();

export function codeOf(script: RewrittenScript, root: string): Code {
  const cached = known.get(script)?.deref();
  if (cached) return cached;
  const code = new Code(script.name, script.text, root);
  known.set(script, new WeakRef(code));
  return code;
}

const frameLines = new WeakMap<NotePoint, string>();

/** The line that a stack would have for an error at a note point. */
export function frameLineOf({ script, point }: FoundPoint, root: string): string {
  const cached = frameLines.get(point);
  if (cached) return cached;
  const { frame, map } = codeOf(script, root);
  const at = script.positionAt((point.awaitAt ?? -1) >= 0 ? (point.awaitAt as number) : (point.at ?? point.start));
  const origin = map?.originalPosition(...at);
  // A loader that compiles in memory keeps the file's name, and maps stacks itself.
  const isMapped = origin?.file !== undefined && (process.sourceMapsEnabled || origin.file === frame.file);
  const [path, ...position] = isMapped
    ? [resolve(root, origin.file), origin.line, origin.column]
    : [script.name, ...at];
  // An installed program's file gives the same key wherever it is installed.
  const installed = path.lastIndexOf('node_modules');
  const place = [installed < 0 ? path : resolve(root, path.slice(installed)), ...position].join(':');
  const name = script.details.functions[point.owner]?.name;
  frameLines.set(point, name ? `    at ${name} (${place})` : `    at ${place}`);
  return frameLines.get(point) as string;
}

export function frameOfScript(name: string, root: string): Frame {
  const [{ file, app, package: owner } = {}] = parseFrames(`at ${name}:1:1`, root).frames;
  return { file, app, package: owner };
}
