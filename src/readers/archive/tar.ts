import { extract } from 'tar-stream';
import type { Member } from './member.js';

/** The members of a tar, in its order. It throws at the first damage, after all that came before it. */
export async function* tarMembers(bytes: AsyncIterable<Buffer>): AsyncGenerator<Member> {
  const tar = extract({ allowUnknownFormat: true } as Parameters<typeof extract>[0]);
  const entries = tar[Symbol.asyncIterator]();
  const fed = feed(tar, bytes);
  try {
    for await (const entry of { [Symbol.asyncIterator]: () => entries }) {
      const { name, type, size, linkname } = entry.header;
      const chunks = (entry as AsyncIterable<Buffer>)[Symbol.asyncIterator]();
      // Without `return`, a reader that stops early leaves the tar open.
      const content = (): AsyncIterable<Buffer> => ({ [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) });
      if (type === 'directory') yield { kind: 'directory', name };
      else if (type === 'link') yield { kind: 'link', name, target: linkname };
      // A sparse file has no type here. Its content comes without the holes, which a log can do without.
      else if (type === 'file' || type === 'contiguous-file' || (type === null && size > 0))
        yield { kind: 'file', name, size, content };
      while (!(await chunks.next()).done);
    }
  } catch (failure) {
    tar.destroy();
    throw (await fed) ?? failure;
  } finally {
    tar.destroy();
    await fed;
  }
  const failure = await fed;
  if (failure) throw failure;
}

/** A failure of the source is handed back, and ends the tar only once that has taken in all that came before. */
async function feed(tar: ReturnType<typeof extract>, bytes: AsyncIterable<Buffer>): Promise<unknown> {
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
