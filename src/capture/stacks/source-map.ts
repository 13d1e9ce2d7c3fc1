import { readFileSync, statSync } from 'node:fs';
import type { SourceMap } from 'node:module';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where a piece of generated code comes from. Lines and columns count from 1, as in a stack. */
export interface MappedPosition {
  file: string;
  line: number;
  column: number;
  /** The source's name for the identifier that begins exactly there. */
  name: string | undefined;
}

/** Reading a larger file would block the application for too long. */
export const MAX_SOURCE_BYTES = 8 * 1024 * 1024;

const MAP_COMMENT = /^\/\/[#@] ?sourceMappingURL=(\S+)\s*$/;

/** A source map, with its files named as frames name them: relative to the application's root. */
export class SourceMapping {
  readonly #entries: SourceMap;
  readonly #files = new Map<string, string>();
  readonly #contents = new Map<string, string>();
  /** About how much memory it holds. */
  readonly bytes: number;

  /** `directory` is where the map's own paths start from. */
  constructor(entries: SourceMap, directory: string, root: string) {
    const { sources, sourcesContent, sourceRoot, mappings } = entries.payload;
    this.#entries = entries;
    this.bytes = mappings.length;
    for (const [index, source] of sources.entries()) {
      if (typeof source !== 'string') continue;
      const path = source.startsWith('file://') ? fileURLToPath(source) : source;
      const file = /^\w{2,}:/.test(path) ? path : relative(root, resolve(directory, sourceRoot || '', path));
      const name = file.replaceAll('\\', '/');
      const content = sourcesContent?.[index];
      this.#files.set(source, name);
      if (typeof content === 'string') this.#contents.set(name, content);
      this.bytes += content?.length ?? 0;
    }
  }

  originalPosition(line: number, column: number): MappedPosition | undefined {
    const entry = this.#entries.findEntry(line - 1, column - 1);
    if (!('originalSource' in entry) || entry.generatedLine !== line - 1) return undefined;
    const file = this.#files.get(entry.originalSource);
    const name = entry.generatedColumn === column - 1 ? (entry as { name?: string }).name : undefined;
    return file === undefined
      ? undefined
      : { file, line: entry.originalLine + 1, column: entry.originalColumn + 1, name };
  }

  /** The text of an original file, if the map holds it. */
  contentOf(file: string): string | undefined {
    return this.#contents.get(file);
  }
}

/** The URL in a `sourceMappingURL` comment. Undefined for any other line. */
export function mapUrlIn(line: string): string | undefined {
  return MAP_COMMENT.exec(line)?.[1];
}

/** Loads the map that a file in `directory` names. Undefined if it is broken; the generated code is then shown. */
export function loadSourceMap(url: string, directory: string, root: string): SourceMapping | undefined {
  try {
    const inline = /^data:[^,]*;base64,/.exec(url)?.[0];
    const path = inline ? undefined : resolve(directory, decodeURIComponent(url));
    const text = path ? readUnder(root, path) : Buffer.from(url.slice(inline?.length), 'base64').toString();
    if (text === undefined) return undefined;
    const entries = new (process.getBuiltinModule('node:module').SourceMap)(JSON.parse(text));
    return new SourceMapping(entries, path ? dirname(path) : directory, root);
  } catch {
    return undefined;
  }
}

/** Reads a file only if it is under `root`, since a stack's text can name any path. */
export function readUnder(root: string, path: string): string | undefined {
  const inRoot = relative(root, path);
  if (/^\.\.(?:[/\\]|$)/.test(inRoot) || isAbsolute(inRoot)) return undefined;
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_SOURCE_BYTES ? readFileSync(path, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}

/** Splits where V8 does, so that line numbers agree. */
export function linesOf(text: string): string[] {
  return text.trimEnd().split(/\r\n|[\n\r\u2028\u2029]/);
}
