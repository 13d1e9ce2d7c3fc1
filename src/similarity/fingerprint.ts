import { causeChain } from '../record/causes/causes.js';
import { reasonFirst } from '../record/causes/reason.js';
import type { IncidentRecord } from '../record/incident.js';
import { plainText, shorten } from '../record/text.js';
import { type ErrorNode, type Frame, isErrorNode } from '../record/value.js';

/**
 * What tells one problem from another, with nothing in it that a release or an installation would change.
 * Its text is normalised to Unicode NFC, as `readKnownFile` normalises the stored fingerprints.
 */
export interface Fingerprint {
  /** The root cause's name and code. `message` is the root cause's too. */
  exception: string;
  message: string;
  /** The failing line of source, where the incident has it. */
  code?: string;
  /** The frames from the root cause outwards, without those of the runtime. */
  frames: FingerprintFrame[];
}

export interface FingerprintFrame {
  function?: string;
  /** The file's name alone. */
  file?: string;
  app?: true;
  package?: string;
}

/** The limit on application frames, and on library frames. A further one would weigh under a hundredth of the first. */
const MAX_FRAMES = 15;
/** Messages differ near their start, and cutting them keeps the file of known problems readable. */
const MAX_MESSAGE_CHARS = 300;
const JAVA_RUNTIME = /^(?:java|javax|jdk|sun|com\.sun\.proxy)\.|^\[internal/;

/** Stored with each fingerprint. Those from ffdc 0.1.0 have no version, and are compared with `formerFingerprints`. */
export const FINGERPRINT_VERSION = 2;

export function fingerprintOf(incident: IncidentRecord): Fingerprint {
  const chain = causeChain(incident.error);
  const all = framesOf(incident, chain);
  const significant = all.filter(isSignificant);
  const message = reasonFirst(messageOf(incident, chain));
  // With neither a message nor any other frame, the Java runtime's own frames are all there is to go by.
  return assembled(
    incident,
    chain,
    message,
    significant.length === 0 && isBlank(message) ? all.filter(isJava) : significant,
  );
}

/**
 * The fingerprints that ffdc 0.1.0 may have stored for the incident, innermost first. That release follows only `cause`
 * and `errors` to real Errors, so its root cause may be any link of `causeChain`, or the thrown value.
 */
export function formerFingerprints(incident: IncidentRecord): Fingerprint[] {
  const whole = causeChain(incident.error);
  const chains = whole.map((_, cut) => whole.slice(0, whole.length - cut));
  return [...chains, ...(isErrorNode(incident.error) ? [] : [[]])].map((chain) =>
    assembled(incident, chain, messageOf(incident, chain), framesOf(incident, chain).filter(isSignificant)),
  );
}

/** Java writes `null` for a message that is missing, and gives some exceptions a bare number. */
export function isBlank(message: string): boolean {
  return /^(?:null|-?\d+)?$/.test(message.trim());
}

function framesOf({ callStack = [] }: IncidentRecord, chain: readonly ErrorNode[]): Frame[] {
  return [...chain.toReversed().flatMap((link) => link.frames), ...callStack];
}

function messageOf({ message }: IncidentRecord, chain: readonly ErrorNode[]): string {
  return plainText(chain.at(-1)?.message ?? message);
}

function assembled(
  { exception }: IncidentRecord,
  chain: readonly ErrorNode[],
  message: string,
  frames: Frame[],
): Fingerprint {
  const root = chain.at(-1);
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
    message: shorten(message.normalize(), MAX_MESSAGE_CHARS),
    code: code === undefined ? undefined : plainText(code).normalize().trim(),
    frames: all.filter((frame) => kept.has(frame)),
  };
}

function isSignificant(frame: Frame): boolean {
  if (frame.app || frame.package) return frame.package !== 'ffdc';
  return isJava(frame) && !JAVA_RUNTIME.test(frame.function ?? '');
}

function isJava({ column, function: name = '' }: Frame): boolean {
  return column === undefined && /^[a-z]\w*(?:\.[\w$<>/]+){2,}$/.test(name);
}

function stripped({ function: name, file, app, package: owner, source }: Frame): FingerprintFrame {
  const parts = (source?.file ?? file)?.split(/[/\\]/) ?? [];
  // Many folders have an index.js, so the folder's name is kept with it.
  const base = /^index\.\w+$/.test(parts.at(-1) ?? '') && !owner ? parts.slice(-2).join('/') : parts.at(-1);
  return { function: name?.normalize(), file: base?.normalize(), app, package: owner };
}
