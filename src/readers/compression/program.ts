import { accessSync, constants } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { Writable } from 'node:stream';

/** Finds a program on the PATH. Relative entries are ignored, since they could point into untrusted files. */
export function findProgram(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(isAbsolute);
  return folders.map((folder) => join(folder, file)).find(isExecutable);
}

/** Pipes the bytes through an installed program, as tar does. The program is never given a file's name. */
export async function* decompressWithProgram(path: string, source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const child = process.getBuiltinModule('node:child_process').spawn(path, ['-dc'], { windowsHide: true });
  const status = new Promise((resolve) => child.on('error', resolve).on('close', resolve));
  child.stderr.resume();
  const inputDone = writeAll(child.stdin, source);
  try {
    yield* child.stdout;
    if ((await status) !== 0) throw (await inputDone) ?? new Error(`${path} finds it damaged or cut short`);
  } finally {
    child.kill();
    child.stdin.destroy();
    // Stop reading `source` before returning, since the caller may go on reading it.
    await inputDone;
  }
}

/** Resolves to the error that `source` threw, if any. */
async function writeAll(input: Writable, source: AsyncIterable<Buffer>): Promise<unknown> {
  input.on('error', () => {});
  try {
    for await (const chunk of source) if (await new Promise((resolve) => input.write(chunk, resolve))) break;
    return undefined;
  } catch (failure) {
    return failure;
  } finally {
    input.end();
  }
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
