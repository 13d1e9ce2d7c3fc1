import type { RewrittenScript, RewrittenScripts } from '../scripts.js';
import { standingFor } from './function-text.js';

type Site = NodeJS.CallSite;
type Methods = Partial<Site> & { toString(): string } & ThisType<Site>;

/** Gives V8's call sites the positions of the source as written. Nothing is worked out until it is asked for. */
export class WrittenSites {
  readonly #scripts: RewrittenScripts;
  readonly #hashes = new WeakMap<RewrittenScript, string[]>();
  /** V8's own methods, and the prototype that takes their place. */
  readonly #native: Site;
  readonly #prototype: object;

  constructor(scripts: RewrittenScripts, sample: Site) {
    this.#scripts = scripts;
    this.#native = Object.getPrototypeOf(sample);
    // Libraries copy a call site by the own properties of its prototype, so that has every method.
    const descriptors = Object.getOwnPropertyDescriptors<object>(this.#native);
    for (const [name, method] of Object.entries(this.#methods()))
      descriptors[name] = { ...descriptors[name], value: standingFor(descriptors[name]?.value, method) };
    this.#prototype = Object.create(this.#native, descriptors);
  }

  mend(site: Site): void {
    Reflect.setPrototypeOf(site, this.#prototype);
  }

  /** The script whose very text the site lies in. Other texts may run under the same name. */
  scriptOf(site: Site): RewrittenScript | undefined {
    const versions = this.#scripts.named(site.getFileName() as string);
    if (!versions) return undefined;
    const line = site.getLineNumber() as number;
    const start = this.#native.getPosition.call(site) - (this.#native.getColumnNumber.call(site) as number) + 1;
    const fitting = versions.filter((script) => script.startOf(line) === start);
    const [first] = fitting;
    if (!first) return undefined;
    // A line that begins where insertions have moved it to is proof enough, and spares hashing the text.
    if (fitting.length === 1 && first.writtenOffset(start) !== start) return first;
    const hash = site.getScriptHash();
    return fitting.find((script) => this.#hashesOf(script).includes(hash));
  }

  /** Older versions of V8 hash a NUL as a space. */
  #hashesOf(script: RewrittenScript): string[] {
    const known = this.#hashes.get(script);
    if (known) return known;
    const { createHash } = process.getBuiltinModule('node:crypto');
    const { text } = script;
    const hashes = (text.includes('\0') ? [text, text.replaceAll('\0', ' ')] : [text]).map((one) =>
      createHash('sha256').update(one).digest('hex'),
    );
    this.#hashes.set(script, hashes);
    return hashes;
  }

  #methods(): Methods {
    const native = this.#native;
    const scriptOf = (site: Site): RewrittenScript | undefined => this.scriptOf(site);
    const written = (site: Site, line: number | null, column: number | null): number | null =>
      (line && column && scriptOf(site)?.writtenColumn(line, column)) || column;
    const writtenOrigin = (origin: string): string => this.#writtenOrigin(origin);
    return {
      getColumnNumber() {
        return written(this, this.getLineNumber(), native.getColumnNumber.call(this));
      },
      getEnclosingColumnNumber() {
        return written(this, this.getEnclosingLineNumber(), native.getEnclosingColumnNumber.call(this));
      },
      getPosition() {
        const position = native.getPosition.call(this);
        return scriptOf(this)?.writtenOffset(position) ?? position;
      },
      getEvalOrigin() {
        const origin = native.getEvalOrigin.call(this);
        return origin && writtenOrigin(origin);
      },
      toString() {
        const text = native.toString.call(this);
        const origin = native.getEvalOrigin.call(this);
        if (origin) return text.replace(origin, () => writtenOrigin(origin));
        const column = native.getColumnNumber.call(this);
        const shown = written(this, this.getLineNumber(), column);
        if (shown === column) return text;
        return `${text.slice(0, text.lastIndexOf(':'))}:${shown}${text.endsWith(')') ? ')' : ''}`;
      },
    };
  }

  /** Takes `eval at inner (eval at outer (/app/main.js:3:14))`, which names no version of the script. */
  #writtenOrigin(origin: string): string {
    const beforeColumn = origin.lastIndexOf(':');
    const beforeLine = origin.lastIndexOf(':', beforeColumn - 1);
    const [line, column] = [beforeLine, beforeColumn].map((at) => Number.parseInt(origin.slice(at + 1), 10));
    for (let open = origin.indexOf(' ('); open >= 0 && line && column; open = origin.indexOf(' (', open + 1)) {
      const script = this.#scripts.named(origin.slice(open + 2, beforeLine))?.[0];
      const rest = origin.slice(beforeColumn + `:${column}`.length);
      if (script) return `${origin.slice(0, beforeColumn)}:${script.writtenColumn(line, column)}${rest}`;
    }
    return origin;
  }
}
