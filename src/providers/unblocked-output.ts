import { closeSync, constants, fstatSync, openSync, readFileSync, writeSync } from 'node:fs';

/** A way to write that throws EAGAIN where the reader has stopped, instead of waiting for it. */
export interface Output {
  write(bytes: Buffer, offset: number): number;
  close(): void;
}

interface Handle {
  setBlocking(isBlocking: boolean): void;
}

/** In a worker, the streams of `process` lead to the parent thread and not to the descriptors. */
const workerHandles = new Map<number, Handle | undefined>();

/**
 * Whether a pipe blocks is a setting that all its users share, and any child that inherits it turns blocking on. It
 * is left as it was found, since the application's own output depends on it.
 */
export function openOutput(fd: number, stream: object): Output {
  const stats = fstatSync(fd);
  const own = stats.isFIFO() ? reopened(fd) : undefined;
  if (own !== undefined)
    return { write: (bytes, offset) => writeSync(own, bytes, offset), close: () => closeSync(own) };

  const isPipe = process.platform !== 'win32' && (stats.isFIFO() || stats.isSocket());
  const wasBlocking = isPipe && isBlocking(fd);
  const handle = isPipe ? (handleOf(stream) ?? workerHandle(fd)) : undefined;
  return {
    write(bytes, offset) {
      // Each time, since another thread may have just put the setting back.
      handle?.setBlocking(false);
      return writeSync(fd, bytes, offset);
    },
    close: () => void (wasBlocking && handle?.setBlocking(true)),
  };
}

/** On Linux, a pipe that is opened anew has settings of its own. A socket cannot be. */
function reopened(fd: number): number | undefined {
  try {
    return openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

/** Only Linux tells. Elsewhere a pipe is taken to be as Node.js itself sets it. */
function isBlocking(fd: number): boolean {
  try {
    const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1'))?.[1];
    return flags !== undefined && (Number.parseInt(flags, 8) & constants.O_NONBLOCK) === 0;
  } catch {
    return false;
  }
}

function handleOf(stream: object): Handle | undefined {
  const handle = (stream as { _handle?: Partial<Handle> | null })._handle;
  return handle?.setBlocking ? (handle as Handle) : undefined;
}

/** Node.js never closes a standard descriptor, so this socket's end with its thread harms nothing. */
function workerHandle(fd: number): Handle | undefined {
  if (!workerHandles.has(fd)) {
    try {
      const { Socket } = process.getBuiltinModule('node:net');
      workerHandles.set(fd, handleOf(new Socket({ fd, readable: false, writable: true }).unref()));
    } catch {
      // A kind of socket that Node.js has no stream for.
      workerHandles.set(fd, undefined);
    }
  }
  return workerHandles.get(fd);
}
