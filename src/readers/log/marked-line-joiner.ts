import { MAX_RECORD_BYTES } from '../../record/format.js';
import type { LineSource, LogMessage } from './line-source.js';

/** `2026-03-05T09:44:07.089Z stderr P …`, where P marks a partial line and F its final piece. */
const CRI = /^(\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)) (stdout|stderr) ([PF])(?::\S*)?(?: |$)/;

interface PendingLine {
  pieces: Buffer[];
  length: number;
  origin: LineSource;
}

/** Joins lines that a log split into messages marked as unfinished. Splits a message that has several lines. */
export class MarkedLineJoiner {
  readonly #onLine: (line: Buffer, origin: LineSource) => void;
  readonly #onTooLong: (line: number) => void;
  /** Keyed by source, since the pieces from several sources can be interleaved. */
  readonly #pending = new Map<string, PendingLine>();

  constructor(onLine: (line: Buffer, origin: LineSource) => void, onTooLong: (line: number) => void) {
    this.#onLine = onLine;
    this.#onTooLong = onTooLong;
  }

  get isWaiting(): boolean {
    return this.#pending.size > 0;
  }

  push({ bytes, origin, isUnfinished }: LogMessage): void {
    let from = 0;
    for (let end = bytes.indexOf(0x0a); end >= 0; end = bytes.indexOf(0x0a, from)) {
      this.#add(bytes.subarray(from, end), origin, true);
      from = end + 1;
    }
    if (from === 0 || from < bytes.length) this.#add(from === 0 ? bytes : bytes.subarray(from), origin, !isUnfinished);
  }

  end(): void {
    for (const { origin } of [...this.#pending.values()]) this.#add(Buffer.alloc(0), origin, true);
  }

  #add(piece: Buffer, origin: LineSource, isLast: boolean): void {
    const pending = this.#pending.get(origin.source) ?? { pieces: [], length: 0, origin };
    pending.length += piece.length;
    if (pending.length <= MAX_RECORD_BYTES) pending.pieces.push(isLast ? piece : Buffer.from(piece));
    if (!isLast) {
      this.#pending.set(origin.source, pending);
      return;
    }
    this.#pending.delete(origin.source);
    if (pending.length > MAX_RECORD_BYTES) this.#onTooLong(pending.origin.line);
    else {
      const line = pending.pieces.length === 1 ? piece : Buffer.concat(pending.pieces);
      this.#onLine(line[line.length - 1] === 0x0d ? line.subarray(0, -1) : line, pending.origin);
    }
  }
}

/** Parses a line in the CRI log format of containerd and CRI-O. Undefined for any other line. */
export function criMessage(line: Buffer, origin: LineSource): LogMessage | undefined {
  if (line[4] !== 0x2d || line[10] !== 0x54) return undefined;
  let space = 20;
  while (space < 40 && line[space] !== 0x20) space++;
  const cri = line[space + 1] === 0x73 ? CRI.exec(line.toString('latin1', 0, 80)) : null;
  if (!cri) return undefined;
  return {
    bytes: line.subarray(cri[0].length),
    origin: { line: origin.line, source: origin.source + cri[2], time: cri[1], host: origin.host },
    isUnfinished: cri[3] === 'P',
  };
}
