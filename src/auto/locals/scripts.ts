import type { Debugger } from 'node:inspector';
import { dirname, resolve } from 'node:path';
import { realPath } from '../../capture/config/application.js';
import { linesOf, loadSourceMap, mapUrlIn, type SourceMapping } from '../../capture/stacks/source-map.js';
import { packageOf, parseFrames } from '../../record/stacks/node-frames.js';
import type { Frame } from '../../record/value.js';
import type { Connection } from '../inspector/connection.js';
import { ScriptText } from './script-text.js';
import { HAS_SWITCH_BUG, mayHoldSwitch, unsafeSwitchIn } from './unsafe-switch.js';

/** Code that is compiled again and again under a name would otherwise fill the memory. */
const MAX_SCRIPTS = 50_000;
const MAX_KEPT_TEXTS = 8;

/** The installed package that holds the main script, if one does. */
export const PROGRAM: string | undefined = packageOf(realPath(process.argv[1] ?? '').replaceAll('\\', '/'));

export interface Code {
  text: ScriptText;
  map: SourceMapping | undefined;
}

/** The scripts that the debugger has told of. It names them by id alone from then on. */
export class Scripts {
  readonly #connection: Connection;
  readonly #root: () => string;
  readonly #urls = new Map<string, string>();
  readonly #code = new Map<string, Code>();
  /** The address of the folder that this package's own code is loaded from. */
  readonly ownFolder: string;

  constructor(connection: Connection, root: () => string) {
    this.#connection = connection;
    this.#root = root;
    this.ownFolder = `${process.getBuiltinModule('node:url').pathToFileURL(resolve(import.meta.dirname, '../..'))}/`;
    connection.on('Debugger.scriptParsed', ({ scriptId, url }: Debugger.ScriptParsedEventDataType) => {
      if (url && this.#urls.size < MAX_SCRIPTS) this.#urls.set(scriptId, url);
    });
  }

  /** Tells, before it runs, of each place in the application at which a pause would abort the process. */
  onUnsafePlace(listener: (place: string) => void, contained: (work: () => void) => () => void): void {
    if (!HAS_SWITCH_BUG) return;
    const check = (scriptId: string): void => {
      const { file, app } = this.fileOf(scriptId);
      if (!app || !mayHoldSwitch(resolve(this.#root(), file ?? ''))) return;
      const line = unsafeSwitchIn(new ScriptText(linesOf(this.#sourceOf(scriptId))));
      if (line) listener(`${file}:${line}`);
    };
    this.#connection.on('Debugger.scriptParsed', ({ scriptId, url }: Debugger.ScriptParsedEventDataType) => {
      if (url && !url.startsWith('node:')) contained(() => check(scriptId))();
    });
  }

  /** A script's file, and whose it is, as a stack's frame would have them. */
  fileOf(scriptId: string): Frame {
    const url = this.#urls.get(scriptId);
    if (url === undefined || url.startsWith(this.ownFolder)) return {};
    const [{ file, app, package: owner } = {}] = parseFrames(`at ${url}:1:1`, this.#root()).frames;
    return { file, app, package: owner };
  }

  /** Whether the script is of the installed package that was started, such as `verdaccio`, or of its scope. */
  isOfProgram(scriptId: string): boolean {
    const owner = this.fileOf(scriptId).package;
    return PROGRAM !== undefined && owner !== undefined && familyOf(owner) === familyOf(PROGRAM);
  }

  /** The application's script that was loaded first. */
  get entry(): string | undefined {
    for (const id of this.#urls.keys()) if (this.fileOf(id).app) return id;
    return undefined;
  }

  /** The latest script at this path or address. */
  idOf(name: string): string | undefined {
    const url = /^\w{2,}:/.test(name) ? name : process.getBuiltinModule('node:url').pathToFileURL(name).href;
    let found: string | undefined;
    for (const [id, known] of this.#urls) if (known === url || known === name) found = id;
    return found;
  }

  /** The code that really runs, which a loader may have compiled from the file. */
  codeOf(scriptId: string): Code {
    const code = this.#code.get(scriptId) ?? this.#fetch(scriptId);
    if (this.#code.size >= MAX_KEPT_TEXTS && !this.#code.has(scriptId)) this.#code.clear();
    this.#code.set(scriptId, code);
    return code;
  }

  /** Texts and maps are large, and are needed only around a capture. */
  dropCode(): void {
    this.#code.clear();
  }

  #fetch(scriptId: string): Code {
    const root = this.#root();
    const lines = linesOf(this.#sourceOf(scriptId));
    // A `sourceURL` comment or a loader's closing bracket may come after it.
    const url = lines.slice(-3).map(mapUrlIn).findLast(Boolean);
    const directory = dirname(resolve(root, this.fileOf(scriptId).file ?? ''));
    let loaded: Pick<Code, 'map'> | undefined;
    return {
      text: new ScriptText(lines),
      // Only an incident needs it.
      get map() {
        loaded ??= { map: url ? loadSourceMap(url, directory, root) : undefined };
        return loaded.map;
      },
    };
  }

  #sourceOf(scriptId: string): string {
    try {
      return this.#connection.post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId })
        .scriptSource;
    } catch {
      // The script has been collected, or the debugger is off by now.
      return '';
    }
  }
}

function familyOf(name: string): string {
  return name.replace(/^@|\/.*/g, '');
}
