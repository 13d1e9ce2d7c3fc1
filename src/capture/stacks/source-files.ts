import { dirname, resolve } from 'node:path';
import type { Frame } from '../../record/value.js';
import { unbundled } from './bundles.js';
import { mappedSource } from './mapped-source.js';
import {
  linesOf,
  loadSourceMap,
  MAX_SOURCE_BYTES,
  mapUrlIn,
  readUnder,
  type SourceFile,
  type SourceMapping,
} from './source-map.js';

/** Lines around a frame, not redacted yet. */
export interface RawExcerpt {
  file?: string;
  line: number;
  firstLine: number;
  lines: string[];
  /** The line above the excerpt. Redaction needs it, since it may name a secret whose value is on the first line. */
  previous: string;
}

const SOURCE_FILE = /\.(?:[cm]?[jt]sx?|vue|svelte|coffee)$/;
const MAX_FILES = 1000;

/** A longer line is taken to be minified, and gets no excerpt. */
const MAX_FAILING_LINE = 1000;

/** Reads the application's source, for excerpts and for the keys of bundles. It caches about `MAX_SOURCE_BYTES` in all. */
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

  /** See `unbundled`. */
  forKey(frame: Frame): Frame {
    // A frame that Node.js has mapped is of no bundle, and its file may take a search of the maps to find.
    const source = frame.file?.endsWith('js') && !process.sourceMapsEnabled ? this.#load(frame.file) : undefined;
    return source ? unbundled(frame, source) : frame;
  }

  #original(
    map: SourceMapping,
    line: number,
    column: number,
  ): { file: string; line: number; lines: string[] } | undefined {
    const origin = map.originalPosition(line, column);
    if (!origin) return undefined;
    const content = map.contentOf(origin.file);
    const lines = content === undefined ? this.#load(origin.file)?.lines : linesOf(content);
    return lines && { ...origin, lines };
  }

  #load(file: string): SourceFile | undefined {
    if (this.#files.has(file)) return this.#files.get(file);
    if (this.#bytes > MAX_SOURCE_BYTES || this.#files.size > MAX_FILES) {
      this.#files.clear();
      this.#bytes = 0;
    }
    const source = SOURCE_FILE.test(file) ? this.#read(file) : undefined;
    this.#files.set(file, source);
    return source;
  }

  #read(file: string): SourceFile | undefined {
    const root = this.#root;
    const path = resolve(root, file);
    const text = readUnder(root, path) ?? (process.sourceMapsEnabled ? mappedSource(file, root) : undefined);
    if (text === undefined) return undefined;
    const lines = linesOf(text);
    const url = mapUrlIn(lines.at(-1) ?? '');
    if (url) lines.pop();
    const map = url ? loadSourceMap(url, dirname(path), root) : undefined;
    this.#bytes += text.length + (map?.bytes ?? 0);
    return { lines, map };
  }
}
