import { DEFAULT_KNOWN_FILE, type KnownFile, type KnownRecord, readKnownFile } from '../../similarity/known-file.js';
import { CliError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';

export interface KnownFlags {
  known?: string;
  unknown?: boolean;
}

export function knownPath({ known }: KnownFlags, { io }: Terminal): string {
  return known ?? (io.env.FFDC_KNOWN || `./${DEFAULT_KNOWN_FILE}`);
}

export function readKnown(path: string): KnownFile | undefined {
  try {
    return readKnownFile(path);
  } catch (failure) {
    throw new CliError((failure as Error).message);
  }
}

/** Reads the known problems. A damaged file gives only a warning, unless `--unknown` needs the file to filter by. */
export function knownRecords(flags: KnownFlags, terminal: Terminal): KnownRecord[] {
  const path = knownPath(flags, terminal);
  try {
    const file = readKnown(path);
    if (!file && flags.known !== undefined)
      terminal.warn(`${path} does not exist, so no problem is known. "ffdc known add" creates it.`);
    return file?.problems ?? [];
  } catch (failure) {
    if (flags.unknown) throw failure;
    terminal.warn((failure as Error).message);
    return [];
  }
}
