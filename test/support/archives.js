import { buffer } from 'node:stream/consumers';
import { crc32, deflateRawSync } from 'node:zlib';
import { pack } from 'tar-stream';

export function tar(files) {
  const archive = pack();
  for (const [name, content] of Object.entries(files)) archive.entry({ name }, content);
  archive.finalize();
  return buffer(archive);
}

/** A zip as Java writes it, with each entry's sizes after its data. The options are what each entry claims. */
export function zip(files, { method = 8, flags = 0, size } = {}) {
  const [entries, directory] = [[], []];
  let offset = 0;
  for (const [text, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(text), Buffer.from(content)];
    const data = method === 0 ? bytes : deflateRawSync(bytes);
    const how = shorts(20, flags | 8, method, 0, 0x21);
    const sizes = longs(crc32(bytes), data.length, size ?? bytes.length);
    const header = [longs(0x04034b50), how, longs(0, 0, 0), shorts(name.length, 0), name];
    entries.push(Buffer.concat([...header, data, longs(0x08074b50), sizes]));
    directory.push(longs(0x02014b50), shorts(20), how, sizes, shorts(name.length, 0, 0, 0, 0), longs(0, offset), name);
    offset += entries.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = [
    longs(0x06054b50),
    shorts(0, 0, entries.length, entries.length),
    longs(listing.length, offset),
    shorts(0),
  ];
  return Buffer.concat([...entries, listing, ...end]);
}

const shorts = (...values) => Buffer.from(Uint16Array.from(values).buffer);
const longs = (...values) => Buffer.from(Uint32Array.from(values).buffer);
