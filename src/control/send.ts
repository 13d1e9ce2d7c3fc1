import {
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { FORMAT_VERSION } from '../record/format.js';
import { toJson } from '../record/json.js';
import { randomId } from '../record/key.js';
import { withLock } from './lock.js';
import { readControl, type UnblockRequest } from './requests.js';

/** Past this size the file is rewritten with its newest records only. */
const MAX_BYTES = 32 * 1024;
const KEPT_BYTES = MAX_BYTES / 2;

/** A request for one key, named by its id or text, or for all. */
export function newRequest(key: string | undefined): UnblockRequest {
  const target = key === undefined ? { all: true as const } : { key };
  return { ffdc: FORMAT_VERSION, kind: 'unblock', request: randomId(), time: new Date().toISOString(), ...target };
}

/**
 * Appends a request to a control file. A new file takes its owner and mode from the path `like`, so that the service
 * can read a request that root made.
 */
export async function sendRequest(path: string, request: UnblockRequest, like: string): Promise<void> {
  const fd = openControl(path, statSync(like));
  try {
    await withLock(path, () => {
      if (fstatSync(fd).size > MAX_BYTES) writeSync(fd, truncateKeepingNewest(path));
      // If the file ends in an incomplete line, start a new one.
      writeSync(fd, `${endsCleanly(fd) ? '' : '\n'}${toJson(request)}\n`);
    });
  } finally {
    closeSync(fd);
  }
}

function openControl(path: string, { uid, gid, mode }: Stats): number {
  const flags = constants.O_RDWR | constants.O_APPEND | constants.O_NOFOLLOW;
  try {
    const fd = openSync(path, flags | constants.O_CREAT | constants.O_EXCL, 0o600);
    fchmodSync(fd, mode & 0o664);
    if (process.getuid?.() === 0) fchownSync(fd, uid, gid);
    return fd;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    return openSync(path, flags);
  }
}

function endsCleanly(fd: number): boolean {
  const { size } = fstatSync(fd);
  const last = Buffer.from('\n');
  if (size > 0) readSync(fd, last, 0, 1, size - 1);
  return last[0] === 0x0a;
}

/**
 * Empties the file, and returns its newest lines to write back. Truncating it in place keeps its owner and any bind
 * mount of it. Each `ControlWatcher` reads it again once it has changed.
 */
function truncateKeepingNewest(path: string): string {
  let kept = '';
  for (const record of readControl(path).records.reverse()) {
    const line = `${toJson(record)}\n`;
    if (kept.length + line.length > KEPT_BYTES) break;
    kept = line + kept;
  }
  // Windows cannot truncate through a descriptor that was opened to append.
  const fd = openSync(path, constants.O_WRONLY | constants.O_NOFOLLOW);
  try {
    ftruncateSync(fd, 0);
  } finally {
    closeSync(fd);
  }
  return kept;
}
