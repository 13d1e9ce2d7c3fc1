import { join } from 'node:path';
import { decompressed, peek } from '../decompress.js';
import { type Files, statOrThrow } from '../files.js';
import { type Archive, archiveOf, compressionOf, FORMAT_BYTES, isBinary, unreadableFormat } from '../formats.js';
import { type Sink, StoreError } from '../reader.js';
import { isAlwaysSkipped } from '../skipped-names.js';
import type { Member } from './member.js';
import type { UnpackLimits } from './unpack-limits.js';
import { UnpackedFiles } from './unpacked-files.js';

/** Deeper than any folder is searched. Further segments of a member's path are dropped. */
const MAX_PATH_SEGMENTS = 100;

const LARGE_FILE = 1024 * 1024;

/** Returns the readable members of an archive, and error messages for the rest. Throws if a limit is exceeded. */
export async function unpack(
  path: string,
  format: Archive,
  files: Files,
  limits: UnpackLimits,
  sink: Sink,
): Promise<{ unpacked: UnpackedFiles; errors: Set<string> }> {
  const unpacked = new UnpackedFiles(path);
  const errors = new Set<string>();
  unpacked.addDirectory([]);
  const add = async (member: Member): Promise<void> => {
    const segments = segmentsOf(member.name);
    if (format === 'tar') await countMember(member, format, limits);
    if (segments.length === 0 || segments.some(isAlwaysSkipped)) return;
    if (member.kind === 'directory') unpacked.addDirectory(segments);
    else if (member.kind === 'link') limits.countBytes(unpacked.addLink(segments, segmentsOf(member.target)));
    else if (member.kind === 'unreadable') errors.add(`Files in ${path} ${member.reason}.`);
    else {
      const content = await wantedContent(member);
      if (content) await unpacked.addFile(segments, content);
    }
  };
  const noteDamage = (what: string, failure: unknown): void => {
    if (failure instanceof StoreError) throw failure;
    errors.add(`${what} is damaged or cut short (${causeOf(failure as Error)}). Get a new copy of the archive.`);
  };
  try {
    for await (const member of await membersOf(path, format, files, limits, sink)) {
      await add(member).catch((failure) => {
        // Damage in one member of a zip does not affect the others. In a tar it does.
        if (format === 'tar') throw failure;
        noteDamage(join(path, ...segmentsOf(member.name)), failure);
      });
    }
  } catch (failure) {
    if (/^multi-disk/.test((failure as Error).message))
      errors.add(`${path} is a part of a split zip, which ffdc cannot read. Unpack it first, as with "7z x".`);
    else noteDamage(path, failure);
  }
  return { unpacked, errors };
}

async function membersOf(
  path: string,
  format: Archive,
  files: Files,
  limits: UnpackLimits,
  sink: Sink,
): Promise<AsyncIterable<Member>> {
  const onRead = (bytes: number): void => sink.progress(bytes, 0);
  const { size } = statOrThrow(path, files);
  sink.progress(0, size, path);
  if (format === 'tar' || compressionOf(files.read(path, 6))) {
    const content = decompressed(files.stream(path), onRead);
    if (format === 'tar') return (await import('./tar.js')).tarMembers(content);
    // A zip is read from its end, so a compressed zip is spooled whole first.
    const plain = new UnpackedFiles(path);
    await plain.addFile([], withinLimits(content, limits));
    return membersOf(path, format, plain, limits, sink);
  }
  const { zipMembers } = await import('./zip.js');
  const read = (length: number, position: number): Buffer => files.read(path, length, position);
  // A zip states its sizes up front, so one that is too large is refused before any of it is unpacked.
  for await (const member of zipMembers(read, size, () => onRead(0))) await countMember(member, format, limits);
  return zipMembers(read, size, onRead);
}

/** Every byte of a tar counts, since all must be decompressed. A zip's large binary files are skipped unread. */
async function countMember(member: Member, format: Archive, limits: UnpackLimits): Promise<void> {
  limits.countEntry();
  if (member.kind !== 'file') return;
  const isExempt = format === 'zip' && member.size > LARGE_FILE && !(await wantedContent(member).catch(() => true));
  if (!isExempt) limits.countBytes(member.size);
}

async function wantedContent({ name, content }: Member & { kind: 'file' }): Promise<AsyncIterable<Buffer> | undefined> {
  const [start, all] = await peek(content(), ({ length }) => length >= FORMAT_BYTES);
  return mayHoldRecords(name, start.subarray(0, 4096)) ? all : undefined;
}

async function* withinLimits(content: AsyncIterable<Buffer>, limits: UnpackLimits): AsyncGenerator<Buffer> {
  for await (const chunk of content) {
    limits.countBytes(chunk.length);
    yield chunk;
  }
}

/** Archivers on Windows separate with backslashes. Empty segments, `.` and `..` are dropped. */
function segmentsOf(name: string): string[] {
  return name
    .split(/[/\\]/)
    .filter((segment) => !/^\.{0,2}$/.test(segment))
    .slice(0, MAX_PATH_SEGMENTS);
}

/** Binary files such as heap dumps make up most of a server dump, and are not spooled. */
function mayHoldRecords(name: string, start: Buffer): boolean {
  if (!isBinary(start) || /\.(?:jsonl?|log|txt)$/.test(name)) return true;
  return (compressionOf(start) ?? archiveOf(start, name) ?? unreadableFormat(name, start)) !== undefined;
}

/** Keeps only the first sentence: yauzl and tar-stream go on to guess at causes that do not apply here. */
function causeOf({ message }: Error): string {
  return message.replace(/\. .*|\.$/s, '').replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}
