import { accessSync, constants } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { Writable } from 'node:stream';

/** Where a program is installed. A relative entry of the PATH could lead into the very files that were sent. */
export function findProgram(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(isAbsolute);
  return folders.map((folder) => join(folder, file)).find(isExecutable);
}

/** Decompresses through one of the system's programs, as tar does. It is given the bytes alone, and never a name. */
export async function* throughProgram(path: string, source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const child = process.getBuiltinModule('node:child_process').spawn(path, ['-dc'], { windowsHide: true });
  const status = new Promise((resolve) => child.on('error', resolve).on('close', resolve));
  child.stderr.resume();
  const fed = feed(child.stdin, source);
  try {
    yield* child.stdout;
    if ((await status) !== 0) throw (await fed) ?? new Error(`${path} finds it damaged or cut short`);
  } finally {
    child.kill();
    child.stdin.destroy();
    // The source may be read on by another once this returns.
    await fed;
  }
}

/** Resolves to the source's failure, if it had one. */
async function feed(input: Writable, source: AsyncIterable<Buffer>): Promise<unknown> {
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
