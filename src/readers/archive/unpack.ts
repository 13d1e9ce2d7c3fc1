import { join } from 'node:path';
import { existing, type Files } from '../files.js';
import { type Archive, archiveOf, compressionOf, FORMAT_BYTES, isBinary, unreadableFormat } from '../formats.js';
import { isNeverSearched } from '../passed-over.js';
import { type Sink, StoreError } from '../reader.js';
import { peek, unzipped } from '../unzip.js';
import type { Allowance } from './allowance.js';
import type { Member } from './member.js';
import { Unpacked } from './unpacked.js';

/** More steps than any search goes down. The rest of a longer name is not kept. */
const MAX_STEPS = 100;

const LARGE_FILE = 1024 * 1024;

/** What can be read of an archive, and what stood in the way of the rest. Past a limit it throws. */
export async function unpack(
  path: string,
  format: Archive,
  files: Files,
  allowance: Allowance,
  sink: Sink,
): Promise<{ unpacked: Unpacked; faults: Set<string> }> {
  const unpacked = new Unpacked(path);
  const faults = new Set<string>();
  unpacked.addDirectory([]);
  const add = async (member: Member): Promise<void> => {
    const steps = stepsOf(member.name);
    if (format === 'tar') await charge(member, format, allowance);
    if (steps.length === 0 || steps.some(isNeverSearched)) return;
    if (member.kind === 'directory') unpacked.addDirectory(steps);
    else if (member.kind === 'link') allowance.takeBytes(unpacked.addLink(steps, stepsOf(member.target)));
    else if (member.kind === 'unreadable') faults.add(`Files in ${path} ${member.reason}.`);
    else {
      const content = await wantedContent(member);
      if (content) await unpacked.addFile(steps, content);
    }
  };
  const noteDamage = (what: string, failure: unknown): void => {
    if (failure instanceof StoreError) throw failure;
    faults.add(`${what} is damaged or cut short (${causeOf(failure as Error)}). Get a new copy of the archive.`);
  };
  try {
    for await (const member of await membersOf(path, format, files, allowance, sink)) {
      await add(member).catch((failure) => {
        // A zip's members are read apart from each other.
        if (format === 'tar') throw failure;
        noteDamage(join(path, ...stepsOf(member.name)), failure);
      });
    }
  } catch (failure) {
    if (/^multi-disk/.test((failure as Error).message))
      faults.add(`${path} is a part of a split zip, which ffdc cannot read. Unpack it first, as with "7z x".`);
    else noteDamage(path, failure);
  }
  return { unpacked, faults };
}

async function membersOf(
  path: string,
  format: Archive,
  files: Files,
  allowance: Allowance,
  sink: Sink,
): Promise<AsyncIterable<Member>> {
  const onRead = (bytes: number): void => sink.progress(bytes, 0);
  const { size } = existing(path, files);
  sink.progress(0, size, path);
  if (format === 'tar' || compressionOf(files.read(path, 6))) {
    const content = unzipped(files.stream(path), onRead);
    if (format === 'tar') return (await import('./tar.js')).tarMembers(content);
    // A zip is read from its end, so a compressed one has to be put aside whole.
    const plain = new Unpacked(path);
    await plain.addFile([], charged(content, allowance));
    return membersOf(path, format, plain, allowance, sink);
  }
  const { zipMembers } = await import('./zip.js');
  const read = (length: number, position: number): Buffer => files.read(path, length, position);
  // A zip states its sizes up front, so one that is too large is refused before any of it is unpacked.
  for await (const member of zipMembers(read, size, () => onRead(0))) await charge(member, format, allowance);
  return zipMembers(read, size, onRead);
}

/** There is no way through a tar but to decompress all of it. A zip's large binary files cost nothing. */
async function charge(member: Member, format: Archive, allowance: Allowance): Promise<void> {
  allowance.takeEntry();
  if (member.kind !== 'file') return;
  const isFree = format === 'zip' && member.size > LARGE_FILE && !(await wantedContent(member).catch(() => true));
  if (!isFree) allowance.takeBytes(member.size);
}

async function wantedContent({ name, content }: Member & { kind: 'file' }): Promise<AsyncIterable<Buffer> | undefined> {
  const [start, all] = await peek(content(), ({ length }) => length >= FORMAT_BYTES);
  return mayHoldRecords(name, start.subarray(0, 4096)) ? all : undefined;
}

async function* charged(content: AsyncIterable<Buffer>, allowance: Allowance): AsyncGenerator<Buffer> {
  for await (const chunk of content) {
    allowance.takeBytes(chunk.length);
    yield chunk;
  }
}

/** Windows' archivers separate with backslashes. Steps that lead up or nowhere are dropped. */
function stepsOf(name: string): string[] {
  return name
    .split(/[/\\]/)
    .filter((step) => !/^\.{0,2}$/.test(step))
    .slice(0, MAX_STEPS);
}

/** Heap dumps and the like are most of a server dump's bytes, and are not put aside. */
function mayHoldRecords(name: string, start: Buffer): boolean {
  if (!isBinary(start) || /\.(?:jsonl?|log|txt)$/.test(name)) return true;
  return (compressionOf(start) ?? archiveOf(start, name) ?? unreadableFormat(name, start)) !== undefined;
}

/** The libraries' messages go on to guess at causes that are ruled out here. */
function causeOf({ message }: Error): string {
  return message.replace(/\. .*|\.$/s, '').replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}
