import { causeChain } from '../record/causes.js';
import type { IncidentRecord } from '../record/incident.js';
import { plainText, shorten } from '../record/text.js';
import type { Frame } from '../record/value.js';

/**
 * What tells one problem from another, with nothing in it that a release or an installation would change.
 * Its letters are composed, as those of a file of known problems are when it is read.
 */
export interface Fingerprint {
  /** Of the root cause. */
  exception: string;
  message: string;
  /** The failing line of source, where the incident has it. */
  code?: string;
  /** From the root cause outwards, without the runtime's own. */
  frames: FingerprintFrame[];
}

export interface FingerprintFrame {
  function?: string;
  /** The file's name alone. */
  file?: string;
  app?: true;
  package?: string;
}

/** Of the application's frames, and of the libraries'. One further down would weigh under a hundredth of the first. */
const MAX_FRAMES = 15;
/** What tells a message from others comes early, and the file of known problems stays readable. */
const MAX_MESSAGE = 300;
const JAVA_RUNTIME = /^(?:java|javax|jdk|sun|com\.sun\.proxy)\.|^\[internal/;

export function fingerprintOf({ error, exception, message, callStack = [] }: IncidentRecord): Fingerprint {
  const chain = causeChain(error).reverse();
  const [root] = chain;
  const frames = [...chain.flatMap((link) => link.frames), ...callStack].filter(isTelling);
  const source = frames.find(({ app }) => app)?.source;
  const code = source?.lines[source.line - source.firstLine];
  // The stacks of an error and of its cause share their outer frames, and so does recursion.
  const distinct = new Map(frames.map(stripped).map((frame) => [JSON.stringify(frame), frame]));
  const all = [...distinct.values()];
  const kept = new Set([
    ...all.filter(({ app }) => app).slice(0, MAX_FRAMES),
    ...all.filter(({ app }) => !app).slice(0, MAX_FRAMES),
  ]);
  return {
    exception: root ? `${root.name}${root.code ? `[${root.code}]` : ''}` : exception,
    message: shorten((root ? plainText(root.message) : message).normalize(), MAX_MESSAGE),
    code: code === undefined ? undefined : plainText(code).normalize().trim(),
    frames: all.filter((frame) => kept.has(frame)),
  };
}

function isTelling(frame: Frame): boolean {
  if (frame.app || frame.package) return frame.package !== 'ffdc';
  const isJava = frame.column === undefined && /^[a-z]\w*(?:\.[\w$<>/]+){2,}$/.test(frame.function ?? '');
  return isJava && !JAVA_RUNTIME.test(frame.function ?? '');
}

function stripped({ function: name, file, app, package: owner, source }: Frame): FingerprintFrame {
  const parts = (source?.file ?? file)?.split(/[/\\]/) ?? [];
  // Every folder has an index.js.
  const base = /^index\.\w+$/.test(parts.at(-1) ?? '') && !owner ? parts.slice(-2).join('/') : parts.at(-1);
  return { function: name?.normalize(), file: base?.normalize(), app, package: owner };
}
