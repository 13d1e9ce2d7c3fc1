import { readFileSync, statSync } from 'node:fs';
import type { SourceMap, SourceMapPayload } from 'node:module';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import type { Frame } from '../../record/value.js';

/** Lines around a frame, not redacted yet. */
export interface RawExcerpt {
  file?: string;
  line: number;
  firstLine: number;
  lines: string[];
  /** The line before the first, which may name what the first holds. */
  previous: string;
}

interface SourceFile {
  lines: string[];
  map?: { entries: SourceMap; payload: SourceMapPayload; directory: string };
}

const SOURCE_FILE = /\.(?:[cm]?[jt]sx?|vue|svelte|coffee)$/;
const MAP_COMMENT = /^\/\/[#@] ?sourceMappingURL=(\S+)\s*$/;

/** Reading more would hold the application up. The same amount is kept in memory, over all files. */
const MAX_BYTES = 8 * 1024 * 1024;

/** A longer line is minified, and tells nobody anything. */
const MAX_FAILING_LINE = 1000;

/** Reads the application's source for excerpts. A stack is only text, so nothing outside the application is opened. */
export class SourceFiles {
  readonly #root: string;
  readonly #files = new Map<string, SourceFile | undefined>();
  #bytes = 0;

  constructor(root: string) {
    this.#root = root;
  }

  excerpt({ file, line, column = 1 }: Frame, around: number): RawExcerpt | undefined {
    if (file === undefined || line === undefined) return undefined;
    const source = this.#load(file);
    if (!source) return undefined;
    const original = source.map && this.#original(source.map, line, column);
    const { lines, line: at, file: name } = original ?? { lines: source.lines, line, file: undefined };
    if ((lines[at - 1]?.length ?? Infinity) > MAX_FAILING_LINE) return undefined;
    const firstLine = Math.max(1, at - around);
    return {
      file: name,
      line: at,
      firstLine,
      lines: lines.slice(firstLine - 1, at + around),
      previous: lines[firstLine - 2] ?? '',
    };
  }

  #original(
    { entries, payload, directory }: NonNullable<SourceFile['map']>,
    line: number,
    column: number,
  ): { file: string; line: number; lines: string[] } | undefined {
    const entry = entries.findEntry(line - 1, column - 1);
    if (!('originalSource' in entry) || entry.generatedLine !== line - 1 || typeof entry.originalSource !== 'string')
      return undefined;
    const isUrl = /^\w{2,}:/.test(entry.originalSource);
    const file = isUrl
      ? entry.originalSource
      : relative(this.#root, resolve(directory, payload.sourceRoot || '', entry.originalSource));
    const content = payload.sourcesContent?.[payload.sources.indexOf(entry.originalSource)];
    const lines = typeof content === 'string' ? linesOf(content) : this.#load(file)?.lines;
    return lines && { file: file.replaceAll('\\', '/'), line: entry.originalLine + 1, lines };
  }

  #load(file: string): SourceFile | undefined {
    if (this.#files.has(file)) return this.#files.get(file);
    if (this.#bytes > MAX_BYTES || this.#files.size > 1000) {
      this.#files.clear();
      this.#bytes = 0;
    }
    const path = resolve(this.#root, file);
    const text = SOURCE_FILE.test(path) ? this.#read(path) : undefined;
    const source: SourceFile | undefined = text === undefined ? undefined : { lines: linesOf(text) };
    const url = source && MAP_COMMENT.exec(source.lines.at(-1) ?? '')?.[1];
    if (source && url) {
      source.lines.pop();
      source.map = this.#loadMap(url, dirname(path));
    }
    this.#files.set(file, source);
    return source;
  }

  #loadMap(url: string, directory: string): SourceFile['map'] {
    try {
      const inline = /^data:[^,]*;base64,/.exec(url)?.[0];
      const path = inline ? undefined : resolve(directory, decodeURIComponent(url));
      const text = path ? this.#read(path) : Buffer.from(url.slice(inline?.length), 'base64').toString();
      if (text === undefined) return undefined;
      const payload: SourceMapPayload = JSON.parse(text);
      const entries = new (process.getBuiltinModule('node:module').SourceMap)(payload);
      return Array.isArray(payload.sources)
        ? { entries, payload, directory: path ? dirname(path) : directory }
        : undefined;
    } catch {
      // The generated code is still worth showing.
      return undefined;
    }
  }

  #read(path: string): string | undefined {
    const inRoot = relative(this.#root, path);
    if (/^\.\.(?:[/\\]|$)/.test(inRoot) || isAbsolute(inRoot)) return undefined;
    try {
      const stats = statSync(path);
      if (!stats.isFile() || stats.size > MAX_BYTES) return undefined;
      this.#bytes += stats.size;
      return readFileSync(path, 'utf8');
    } catch {
      return undefined;
    }
  }
}

function linesOf(text: string): string[] {
  return text.trimEnd().split(/\r\n|[\n\r\u2028\u2029]/);
}
