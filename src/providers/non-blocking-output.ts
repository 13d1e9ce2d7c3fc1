import { closeSync, constants, fstatSync, openSync, readFileSync, writeSync } from 'node:fs';

/** An output whose `write` throws EAGAIN when the pipe is full, instead of blocking. */
export interface NonBlockingOutput {
  write(bytes: Buffer, offset: number): number;
  close(): void;
}

interface Handle {
  setBlocking(isBlocking: boolean): void;
}

/** Handles by descriptor for a worker thread, whose `process.stdout` and `process.stderr` lead to the parent thread. */
const workerHandles = new Map<number, Handle | undefined>();

/**
 * Opens a descriptor for writes that do not block. All users of a pipe share its blocking mode, and any child that
 * inherits the pipe turns blocking on. `close` restores the mode, since the application's own output depends on it.
 */
export function openOutput(fd: number, stream: object): NonBlockingOutput {
  const stats = fstatSync(fd);
  const own = stats.isFIFO() ? reopened(fd) : undefined;
  if (own !== undefined)
    return { write: (bytes, offset) => writeSync(own, bytes, offset), close: () => closeSync(own) };

  const isPipe = process.platform !== 'win32' && (stats.isFIFO() || stats.isSocket());
  const wasBlocking = isPipe && isBlocking(fd);
  const handle = isPipe ? (handleOf(stream) ?? workerHandle(fd)) : undefined;
  return {
    write(bytes, offset) {
      // Set it before each write, since another thread may have just restored blocking.
      handle?.setBlocking(false);
      return writeSync(fd, bytes, offset);
    },
    close: () => void (wasBlocking && handle?.setBlocking(true)),
  };
}

/** On Linux, a pipe that is reopened through /proc has a blocking mode of its own. A socket cannot be reopened. */
function reopened(fd: number): number | undefined {
  try {
    return openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

/** Only Linux shows the mode. Elsewhere a pipe is assumed to be non-blocking, as Node.js itself sets it. */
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

/** Wraps the descriptor in a socket. Node.js never closes a standard descriptor, even when the worker ends. */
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
