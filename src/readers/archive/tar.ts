import { extract } from 'tar-stream';
import type { Member } from './member.js';

/** Yields a tar's members in order. At the first damage it throws, after yielding all the members before it. */
export async function* tarMembers(bytes: AsyncIterable<Buffer>): AsyncGenerator<Member> {
  const tar = extract({ allowUnknownFormat: true } as Parameters<typeof extract>[0]);
  const entries = tar[Symbol.asyncIterator]();
  const inputDone = writeAll(tar, bytes);
  try {
    for await (const entry of { [Symbol.asyncIterator]: () => entries }) {
      const { name, type, size, linkname } = entry.header;
      const chunks = (entry as AsyncIterable<Buffer>)[Symbol.asyncIterator]();
      // This iterator has no `return` method, so a caller that stops early does not destroy the tar stream.
      const content = (): AsyncIterable<Buffer> => ({ [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) });
      if (type === 'directory') yield { kind: 'directory', name };
      else if (type === 'link') yield { kind: 'link', name, target: linkname };
      // tar-stream gives a sparse file no type, and its content without the holes. A log does not need them.
      else if (type === 'file' || type === 'contiguous-file' || (type === null && size > 0))
        yield { kind: 'file', name, size, content };
      while (!(await chunks.next()).done);
    }
  } catch (failure) {
    tar.destroy();
    throw (await inputDone) ?? failure;
  } finally {
    tar.destroy();
    await inputDone;
  }
  const failure = await inputDone;
  if (failure) throw failure;
}

/** Resolves to the error that `bytes` threw, if any. The tar is ended normally, so earlier members are kept. */
async function writeAll(tar: ReturnType<typeof extract>, bytes: AsyncIterable<Buffer>): Promise<unknown> {
  let wake = (): void => {};
  tar.on('drain', () => wake()).on('close', () => wake());
  try {
    for await (const chunk of bytes) {
      if (tar.destroying) break;
      if (!tar.write(chunk)) await new Promise<void>((resolve) => (wake = resolve));
    }
    return undefined;
  } catch (failure) {
    return failure;
  } finally {
    tar.end(undefined);
  }
}
