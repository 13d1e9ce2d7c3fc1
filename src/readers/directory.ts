import { join, sep } from 'node:path';
import { RecordError } from '../record/checks/record.js';
import type { IncidentHead, IncidentRecord } from '../record/incident.js';
import { parseIncidentStart, START_BYTES } from '../record/incident-start.js';
import { CONTROL_FILE, parseIncidentFileName, WRITERS_DIRECTORY } from '../record/layout.js';
import { signatureOf } from '../record/signature.js';
import { readDeadProcesses } from './dead-processes.js';
import { readText } from './encoding.js';
import type { DirectoryEntry } from './files.js';
import {
  type FoundIncident,
  type Reader,
  type ReadOptions,
  type Sink,
  StoreError,
  type Target,
  unreadable,
} from './reader.js';
import { loadIncident, parseRecord, report } from './records.js';

/** Also matches renamed and gzipped copies. Only a name exactly as ffdc writes it is trusted without opening. */
const INCIDENT_FILE = /^incident_.*\.json(?:\.gz)?$/;
const COUNTS_FILE = /^[^.].*\.json(?:\.gz)?$/;

/** In a store of up to this many incidents each one is opened, so that damage is reported at once. */
const MAX_CHECKED_FILES = 200;
const MAX_CHECKED_CHARACTERS = 16 * 1024 * 1024;

export function belongsToStore(entry: DirectoryEntry): boolean {
  const { name } = entry;
  return name === WRITERS_DIRECTORY ? entry.isDirectory() : name === CONTROL_FILE || INCIDENT_FILE.test(name);
}

/** Reads a directory store that ffdc wrote. */
export class DirectoryReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  readonly #prefix: string;
  #listing: string[] | undefined;
  #incidents = new Set<string>();
  /** The signature of each counts file when it was last read. */
  readonly #signatures = new Map<string, string>();
  #characters = 0;
  #records = 0;
  #unreadableFiles = 0;
  #tooNew: string | undefined;

  /** `listing` is the caller's list of the directory's files, which saves the first read from listing it again. */
  constructor(path: string, options: ReadOptions, listing: string[]) {
    this.path = path;
    this.#listing = listing;
    this.#options = options;
    this.#prefix = join(path, sep);
  }

  targets(): Target[] {
    return [{ kind: 'directory', path: this.path, controlFile: join(this.path, CONTROL_FILE) }];
  }

  async read(sink: Sink): Promise<void> {
    const all = this.#listing ?? this.#options.files.list(this.path).map(({ name }) => name);
    const names = all.filter((name) => INCIDENT_FILE.test(name));
    this.#listing = undefined;
    const newNames = names.filter((name) => !this.#incidents.has(name));
    if (this.#options.follow) this.#incidents = new Set(names);
    this.#readCounts(sink);
    this.#characters = 0;
    for (const name of newNames) {
      const isChecked = newNames.length <= MAX_CHECKED_FILES && this.#characters < MAX_CHECKED_CHARACTERS;
      if (!isChecked && this.#reportByName(name, sink)) continue;
      if (this.#readFile(this.#prefix + name, sink) === 'unfinished') this.#incidents.delete(name);
    }
    readDeadProcesses(this.path, this.#options, sink);
    if (this.#records === 0 && this.#unreadableFiles > 0 && !this.#options.follow) {
      throw new StoreError(this.#tooNew ? `${this.#tooNew}.` : `${this.path} holds no record that can be read.`);
    }
    if (this.#tooNew) sink.warn(`${this.#tooNew}. Such records are skipped.`, `newer ${this.path}`);
  }

  #reportByName(name: string, sink: Sink): boolean {
    const parsed = parseIncidentFileName(name);
    if (!parsed) return false;
    return sink.listed(new IncidentFile(parsed, this.#prefix + name, this.#options), parsed.writer, parsed.occurrence);
  }

  /** A counts file that vanishes was merged into another, so the folder is listed again until none vanishes. */
  #readCounts(sink: Sink): void {
    const { files } = this.#options;
    const directory = join(this.path, WRITERS_DIRECTORY);
    for (let vanished = true; vanished && files.stat(directory)?.isDirectory(); ) {
      vanished = false;
      for (const entry of files.list(directory)) {
        const path = join(directory, entry.name);
        if (!COUNTS_FILE.test(entry.name) || !entry.isFile()) continue;
        const signature = signatureOf(files.stat(path));
        if (signature === this.#signatures.get(path)) continue;
        const outcome = this.#readFile(path, sink);
        if (outcome === 'gone') vanished = true;
        else if (outcome === 'read') this.#signatures.set(path, signature);
      }
    }
  }

  #readFile(path: string, sink: Sink): 'read' | 'gone' | 'unfinished' {
    try {
      const text = readText(path, this.#options, sink);
      this.#characters += text.length;
      sink.progress(text.length, 0);
      report(parseRecord(text), sink, (incident) => new IncidentFile(incident, path, this.#options));
      this.#records++;
    } catch (failure) {
      if ((failure as NodeJS.ErrnoException).code === 'ENOENT') return 'gone';
      this.#unreadableFiles++;
      if (!(failure instanceof RecordError)) sink.warn(unreadable(path, failure).message);
      else if (failure.newer) this.#tooNew ??= `${path}: ${failure.message}`;
      else if (this.#options.follow && this.#mayBeCopying(path)) return 'unfinished';
      else sink.warn(`${path}:${failure.line}: ${failure.message}; skipped.`);
    }
    return 'read';
  }

  /** ffdc writes its files atomically, but a file that someone is copying in can be incomplete. */
  #mayBeCopying(path: string): boolean {
    return Math.abs(Date.now() - (this.#options.files.stat(path)?.ctimeMs ?? 0)) < 3000;
  }
}

class IncidentFile implements FoundIncident {
  readonly id: string;
  readonly uid: string;
  readonly time: string | null;
  readonly localTime: string | undefined;
  readonly #options: ReadOptions;

  constructor(
    { id, uid, time, localTime }: Pick<IncidentHead, 'id' | 'uid' | 'time' | 'localTime'>,
    readonly location: string,
    options: ReadOptions,
  ) {
    this.id = id;
    this.uid = uid;
    this.time = time;
    this.localTime = localTime;
    this.#options = options;
  }

  load(): IncidentRecord {
    return loadIncident(this.location, () => this.raw());
  }

  peekVariant(): string | undefined {
    try {
      return parseIncidentStart(this.#options.files.read(this.location, START_BYTES))?.variant;
    } catch {
      // `load` reports the error.
      return undefined;
    }
  }

  raw(): string {
    return readText(this.location, this.#options);
  }

  keep(): FoundIncident {
    return this;
  }
}
