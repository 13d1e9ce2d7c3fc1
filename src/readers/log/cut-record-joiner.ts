import { MAX_RECORD_BYTES } from '../../record/format.js';
import { endOfJson, parseJson } from './json-text.js';
import type { LineSource } from './line-source.js';
import { Prefix } from './prefix.js';

const RECORD_START = Buffer.from('{"ffdc":');

const INCIDENT_END = /,"uid":"[\da-f]{12}_[\da-f]{16}-\d+"\}$/;

/** Syslog cuts lines at 1,024 bytes, its own header included. Other logs allow more. */
const MIN_PIECE_BYTES = 800;

/** A cut record is abandoned once this many other lines have followed its latest piece. */
const MAX_LINES_BETWEEN = 1000;

/** It is also abandoned once this many lines that end in `}` have failed to complete it. */
const MAX_TRIES = 50;

export interface CutRecord {
  origin: LineSource;
  pieces: Buffer[];
  length: number;
}

interface PendingRecord extends CutRecord {
  prefix: Prefix;
  /** A piece that is shorter than this can only be the last one. */
  minLength: number;
  linesSince: number;
  tries: number;
}

/**
 * Joins a record that a log has cut into lines without marking them, as Heroku, journald and syslog do. The pieces
 * share a prefix, and the last piece is the one that makes the record valid JSON.
 */
export class CutRecordJoiner {
  readonly #onJoined: (record: Buffer, origin: LineSource) => void;
  readonly #onLost: (cut: CutRecord) => void;
  #pending: PendingRecord[] = [];

  constructor(onJoined: (record: Buffer, origin: LineSource) => void, onLost: (cut: CutRecord) => void) {
    this.#onJoined = onJoined;
    this.#onLost = onLost;
  }

  get isWaiting(): boolean {
    return this.#pending.length > 0;
  }

  /** Starts a record, and returns true, if the line ends inside one and is long enough to have been cut. */
  begin(line: Buffer, origin: LineSource): boolean {
    const start = line.length < MIN_PIECE_BYTES ? -1 : line.lastIndexOf(RECORD_START);
    if (start < 0 || endOfJson(line.toString('latin1', start), 0) !== -1) return false;
    const piece = Buffer.from(line.subarray(start));
    const prefix = new Prefix(line.toString('latin1', 0, start));
    // A log that counts characters makes pieces of up to four times as many bytes.
    const minLength = piece.length / 4;
    this.#pending.push({ origin, prefix, pieces: [piece], length: piece.length, minLength, linesSince: 0, tries: 0 });
    return true;
  }

  /** Returns whether the line was a piece of a record. */
  continue(line: Buffer, { source }: LineSource): boolean {
    const head = line.toString('latin1', 0, 1200);
    const candidates = this.#pending.filter(({ origin }) => origin.source === source);
    const sameSource = candidates.find(({ prefix }) => prefix.lengthIn(head) >= 0);
    const pending = sameSource ?? candidates.find(({ prefix }) => prefix.looseLengthIn(head) >= 0);
    const isNewRecord = line.includes(RECORD_START);
    if (sameSource && isNewRecord) this.#giveUp(sameSource);
    else if (pending && !isNewRecord) {
      const piece = line.subarray(sameSource ? pending.prefix.lengthIn(head) : pending.prefix.looseLengthIn(head));
      if (this.#add(pending, piece, pending === sameSource)) return true;
    }
    for (const one of this.#pending)
      if (++one.linesSince > MAX_LINES_BETWEEN || one.tries > MAX_TRIES) this.#giveUp(one);
    return false;
  }

  /** Discards the pending record that has this line's prefix. */
  drop(line: Buffer): void {
    const head = line.toString('latin1', 0, 1200);
    this.#pending = this.#pending.filter(({ prefix }) => prefix.lengthIn(head) < 0);
  }

  end(): void {
    for (const pending of this.#pending) this.#giveUp(pending);
  }

  #add(pending: PendingRecord, piece: Buffer, isSameSource: boolean): boolean {
    if (piece[piece.length - 1] === 0x7d) {
      const whole = Buffer.concat([...pending.pieces, piece]);
      if (parseJson(whole.toString('latin1')) !== undefined) {
        this.#pending = this.#pending.filter((other) => other !== pending);
        this.#onJoined(whole, pending.origin);
        return true;
      }
      if (isSameSource && piece.length < pending.minLength) pending.tries++;
    }
    const isOtherJson = piece[0] === 0x7b && parseJson(piece.toString('latin1')) !== undefined;
    const minLength = isSameSource ? pending.minLength : 3.9 * pending.minLength;
    if (piece.length < minLength || isOtherJson || pending.length > MAX_RECORD_BYTES) return false;
    pending.pieces.push(Buffer.from(piece));
    pending.length += piece.length;
    pending.linesSince = 0;
    return true;
  }

  #giveUp(pending: PendingRecord): void {
    this.#pending = this.#pending.filter((other) => other !== pending);
    this.#onLost(pending);
  }
}

/** Whether the line has the end of an incident, but not its start. */
export function isLastPiece(line: Buffer): boolean {
  const end = line.length;
  const mayBe = line[0] !== 0x7b && line[end - 1] === 0x7d && line[end - 2] === 0x22;
  return mayBe && INCIDENT_END.test(line.toString('latin1', Math.max(0, end - 60))) && !line.includes('"ffdc"');
}
