import { MAX_RECORD_BYTES } from '../../record/format.js';
import { isObject } from '../../record/schema.js';
import { parseJson } from './json-text.js';

/** `2026-03-05T09:44:07.089Z stderr P …`, where P marks a piece and F the last one. */
const CRI = /^\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+) (stdout|stderr) ([PF])(?::\S*)?(?: |$)/;

interface Pending {
  pieces: Buffer[];
  length: number;
  number: number;
}

/** Undoes the framing of Docker's json-file logs and of CRI logs, which wrap each line and split long ones. */
export class ContainerLog {
  readonly #onLine: (line: Buffer, number: number) => void;
  readonly #onTooLong: (number: number) => void;
  /** By stream, since the pieces of standard output and standard error interleave. */
  readonly #pending = new Map<string, Pending>();

  constructor(onLine: (line: Buffer, number: number) => void, onTooLong: (number: number) => void) {
    this.#onLine = onLine;
    this.#onTooLong = onTooLong;
  }

  push(line: Buffer, number: number): void {
    const cri = line[4] === 0x2d && line[10] === 0x54 ? CRI.exec(line.toString('latin1', 0, 80)) : null;
    if (cri) {
      this.#add(cri[1] as string, line.subarray(cri[0].length), cri[2] === 'F', number);
      return;
    }
    const docker = isDockerLine(line) ? parseJson(line.toString()) : undefined;
    if (isObject(docker) && typeof docker.log === 'string' && typeof docker.stream === 'string') {
      this.#add(docker.stream, Buffer.from(docker.log.replace(/\r?\n$/, '')), docker.log.endsWith('\n'), number);
    } else this.#onLine(line, number);
  }

  end(): void {
    for (const stream of [...this.#pending.keys()]) this.#add(stream, Buffer.alloc(0), true, 0);
  }

  #add(stream: string, piece: Buffer, isLast: boolean, number: number): void {
    const pending = this.#pending.get(stream) ?? { pieces: [], length: 0, number };
    pending.length += piece.length;
    if (pending.length <= MAX_RECORD_BYTES) pending.pieces.push(isLast ? piece : Buffer.from(piece));
    if (!isLast) {
      this.#pending.set(stream, pending);
      return;
    }
    this.#pending.delete(stream);
    if (pending.length > MAX_RECORD_BYTES) this.#onTooLong(pending.number);
    else this.#onLine(pending.pieces.length === 1 ? piece : Buffer.concat(pending.pieces), pending.number);
  }
}

/** Docker puts `log` first. Tools that rewrite its lines may add spaces, or sort `attrs` before it. */
function isDockerLine(line: Buffer): boolean {
  return line[0] === 0x7b && /^\{ ?"(?:log|attrs|stream)" ?:/.test(line.toString('latin1', 0, 16));
}
