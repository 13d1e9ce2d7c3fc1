import { readFileSync, statSync } from 'node:fs';
import type { SourceMapPayload } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pathFromRoot } from '../../record/stacks/paths.js';
import { hasHeapRoom } from '../heap.js';
import { Mappings } from './mappings.js';

/** Where a piece of generated code comes from. Lines and columns count from 1, as in a stack. */
export interface MappedPosition {
  file: string;
  line: number;
  column: number;
  /** The source's name for the identifier that begins exactly there. */
  name: string | undefined;
}

export interface SourceFile {
  lines: string[];
  map?: SourceMapping | undefined;
}

/** Reading a larger file would block the application for too long. */
export const MAX_SOURCE_BYTES = 8 * 1024 * 1024;
/** A map holds the sources too, so it is several times the size of its bundle. */
const MAX_MAP_BYTES = 4 * MAX_SOURCE_BYTES;
/** The most heap that a map's text and its parsed form take, for each byte of its file. */
const HEAP_PER_BYTE = 6;
/** A smaller file is read without asking how much of the heap is free. */
const SMALL_BYTES = 128 * 1024;

const MAP_COMMENT = /^\/\/[#@] ?sourceMappingURL=(\S+)\s*$/;

/** A source map, with its files named as frames name them: relative to the application's root. */
export class SourceMapping {
  readonly #text: string;
  readonly #names: readonly string[];
  readonly #files: (string | undefined)[] = [];
  #decoded: Mappings | undefined;
  readonly #contents = new Map<string, string>();
  /** About how much memory it holds. */
  readonly bytes: number;

  /** `directory` is where the map's own paths start from. */
  constructor(payload: SourceMapPayload, directory: string, root: string) {
    const { sources, sourcesContent, sourceRoot, mappings, names } = payload;
    this.#text = String(mappings);
    this.#names = Array.isArray(names) ? names : [];
    this.bytes = this.#text.length;
    for (const [index, source] of sources.entries()) {
      if (typeof source !== 'string') continue;
      const path = source.startsWith('file://') ? fileURLToPath(source) : source;
      const absolute = resolve(directory, sourceRoot || '', path);
      const file = /^\w{2,}:/.test(path) ? path : (pathFromRoot(absolute, root) ?? relative(root, absolute));
      const name = file.replaceAll('\\', '/');
      const content = sourcesContent?.[index];
      this.#files[index] = name;
      if (typeof content === 'string') this.#contents.set(name, content);
      this.bytes += content?.length ?? 0;
    }
  }

  get isMinified(): boolean {
    return this.#mappings.isMinified;
  }

  get #mappings(): Mappings {
    this.#decoded ??= new Mappings(this.#text);
    return this.#decoded;
  }

  originalPosition(line: number, column: number): MappedPosition | undefined {
    const segment = this.#mappings.find(line - 1, column - 1);
    const file = segment && this.#files[segment.source];
    if (!segment || file === undefined) return undefined;
    const name = segment.fields > 4 && segment.generatedColumn === column - 1 ? this.#names[segment.name] : undefined;
    return {
      file,
      line: segment.line + 1,
      column: segment.column + 1,
      name: typeof name === 'string' ? name : undefined,
    };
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
    const text = path
      ? readUnder(root, path, MAX_MAP_BYTES)
      : Buffer.from(url.slice(inline?.length), 'base64').toString();
    if (text === undefined) return undefined;
    return new SourceMapping(JSON.parse(text), path ? dirname(path) : directory, root);
  } catch {
    return undefined;
  }
}

/** Reads a file only if it is under `root` or in its workspace, since a stack's text can name any path. */
export function readUnder(root: string, path: string, maxBytes: number = MAX_SOURCE_BYTES): string | undefined {
  if (pathFromRoot(path, root) === undefined) return undefined;
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > maxBytes) return undefined;
    return stats.size < SMALL_BYTES || hasHeapRoom(HEAP_PER_BYTE * stats.size) ? readFileSync(path, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}

/** Splits where V8 does, so that line numbers agree. */
export function linesOf(text: string): string[] {
  return text.trimEnd().split(/\r\n|[\n\r\u2028\u2029]/);
}
