import { mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type FoundIncident, foundIncident, StoreError } from '../../readers/reader.js';
import { loadIncident } from '../../readers/records.js';
import type { IncidentRecord } from '../../record/incident.js';
import { comparePlaces } from '../../record/merge.js';
import { cannot } from '../failure.js';
import type { Terminal } from '../output/terminal.js';

/** When every incident of a log is wanted, those past this many characters wait in a temporary file. */
const MAX_HELD = 32 * 1024 * 1024;

/** The incidents that a command may want once it has read the stores: each key's first, and its newest few. */
export class KeptIncidents {
  readonly #newest: number;
  readonly #byKey = new Map<string, Map<string, FoundIncident>>();
  #held = 0;
  #spool: { fd: number; size: number } | undefined;

  constructor(newest: number) {
    this.#newest = newest;
  }

  add(incident: FoundIncident): void {
    const ofKey = this.#byKey.get(incident.id) ?? new Map<string, FoundIncident>();
    this.#byKey.set(incident.id, ofKey);
    if (ofKey.has(incident.uid)) return;
    const kept = incident.keep();
    // One that has a file of its own costs nothing to keep.
    const isHeld = kept !== incident;
    ofKey.set(incident.uid, isHeld && this.#newest === Infinity ? this.#heldOrSpooled(kept) : kept);
    if (isHeld && ofKey.size > 2 * this.#newest + 1)
      for (const { uid } of this.of(incident.id).slice(1, -this.#newest)) ofKey.delete(uid);
  }

  /** Oldest first. */
  of(id: string): FoundIncident[] {
    return [...(this.#byKey.get(id)?.values() ?? [])].sort(comparePlaces);
  }

  /** Oldest first, leaving none. */
  takeAll(): FoundIncident[] {
    const all = [...this.#byKey.values()].flatMap((ofKey) => [...ofKey.values()]);
    this.#byKey.clear();
    return all.sort(comparePlaces);
  }

  /** The key's newest incident that can be loaded. */
  newest(id: string, terminal: Terminal): IncidentRecord | undefined {
    for (const found of this.of(id).reverse()) {
      const incident = loadOrWarn(found, terminal);
      if (incident) return incident;
    }
    return undefined;
  }

  #heldOrSpooled(incident: FoundIncident): FoundIncident {
    const text = incident.raw();
    this.#held += text.length;
    if (this.#held <= MAX_HELD) return incident;
    try {
      this.#spool ??= { fd: openUnlinked(), size: 0 };
      writeFileSync(this.#spool.fd, text);
    } catch (failure) {
      throw cannot('write a temporary file (TMPDIR says where)', failure);
    }
    const { fd, size: position } = this.#spool;
    const length = Buffer.byteLength(text);
    this.#spool.size += length;
    return spooled(incident, fd, position, length);
  }
}

export function loadOrWarn(found: FoundIncident, terminal: Terminal): IncidentRecord | undefined {
  try {
    return found.load();
  } catch (failure) {
    if (!(failure instanceof StoreError)) throw failure;
    terminal.warn(failure.message);
    return undefined;
  }
}

function spooled(
  { id, uid, time, localTime, location }: FoundIncident,
  fd: number,
  position: number,
  length: number,
): FoundIncident {
  const raw = (): string => {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.toString('utf8', 0, readSync(fd, buffer, 0, length, position));
  };
  return foundIncident({ id, uid, time, localTime, location }, () => loadIncident(location, raw), raw);
}

/** It has no name, so it goes with the process however that ends. */
function openUnlinked(): number {
  const directory = mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'ffdc-'));
  const fd = openSync(join(directory, 'spool'), 'w+', 0o600);
  rmSync(directory, { recursive: true, force: true });
  return fd;
}
