import { packageOf } from '../../record/stacks/node-frames.js';
import type { Frame } from '../../record/value.js';
import type { SourceFile } from './source-map.js';

/** What esbuild, Bun and Rolldown write above each module of a bundle that is not minified. */
const MODULE_COMMENT = /^\/\/(?:#region)? (\S+)$/;
/** A minifier's names are this short in all but the largest bundles. */
const MAX_MINIFIED_NAME = 2;

/**
 * A frame of a file that may be a bundle, as a key has it. It is not the application's if it is of a package that was
 * bundled, and it has the source's place and names if the file is minified. Any other frame is returned as it is.
 */
export function unbundled(frame: Frame, source: SourceFile): Frame {
  const { line = 0, column = 1 } = frame;
  const origin = source.map?.originalPosition(line, column);
  const owner = packageOf(`/${origin?.file ?? moduleAbove(source.lines, line)}`);
  // A build may pass the application's code through a folder such as `node_modules/.cache`.
  const app = owner === undefined || owner.startsWith('.') ? true : undefined;
  if (!origin || !source.map?.isMinified) return app ? frame : { ...frame, app };
  return { function: sourceFunction(frame, source), file: origin.file, line: origin.line, app };
}

function moduleAbove(lines: readonly string[], line: number): string | undefined {
  return MODULE_COMMENT.exec(lines.findLast((text, index) => index < line && text.startsWith('//')) ?? '')?.[1];
}

/** Renames the function or class in a name such as `t.place` or `new t`, or drops it if it is minified and unknown. */
function sourceFunction({ function: name, line = 0, column = 1 }: Frame, source: SourceFile): string | undefined {
  const [, prefix = '', first, rest = ''] = /^(new )?([\w$]+)(.*)/.exec(name ?? '') ?? [];
  if (first === undefined) return name;
  const known = declaredName(first, line, column, source) ?? (first.length > MAX_MINIFIED_NAME ? first : undefined);
  return known === undefined ? rest.slice(1) || undefined : prefix + known + rest;
}

/** The source's name at the last declaration of a function or class before a position. */
function declaredName(name: string, line: number, column: number, { lines, map }: SourceFile): string | undefined {
  const escaped = name.replaceAll('$', '\\$');
  const value = String.raw`(?:async ?)?(?:function\b|class\b|[\w$]+=>|\([^()]{0,400}\)=>)`;
  const declaration = new RegExp(
    String.raw`(?<![\w$.])${escaped}(?:(?<=\b(?:function[ *]|class )${escaped})(?![\w$])|=${value})`,
    'g',
  );
  for (let at = Math.min(line, lines.length); at > 0; at--) {
    let last: number | undefined;
    for (const { index } of (lines[at - 1] as string).slice(0, at === line ? column : undefined).matchAll(declaration))
      last = index;
    if (last !== undefined) return map?.originalPosition(at, last + 1)?.name;
  }
  return undefined;
}
