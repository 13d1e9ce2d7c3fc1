import { MAX_RECORD_BYTES } from '../../record/format.js';
import { endOfJson, parseJson } from './json-text.js';
import type { Origin } from './origin.js';
import { Prefix } from './prefix.js';

const RECORD_START = Buffer.from('{"ffdc":');

const INCIDENT_END = /,"uid":"[\da-f]{12}_[\da-f]{16}-\d+"\}$/;

/** Syslog cuts lines at 1,024 bytes, its own header included. Other logs allow more. */
const MIN_PIECE = 800;

/** A record is given up once this many other lines have followed its last piece. */
const MAX_WAIT = 1000;

/** And once this many lines that might have been its last piece were not. */
const MAX_TRIES = 50;

export interface Fragment {
  origin: Origin;
  pieces: Buffer[];
  length: number;
}

interface Open extends Fragment {
  prefix: Prefix;
  /** A shorter line is the last piece, or none. */
  minLength: number;
  waited: number;
  tries: number;
}

/**
 * Joins a record that a log has cut into lines with no mark, as Heroku, journald and syslog do. Its pieces have the
 * same prefix, and the last is the one with which it is valid JSON.
 */
export class Fragments {
  readonly #onWhole: (record: Buffer, origin: Origin) => void;
  readonly #onLost: (fragment: Fragment) => void;
  #open: Open[] = [];

  constructor(onWhole: (record: Buffer, origin: Origin) => void, onLost: (fragment: Fragment) => void) {
    this.#onWhole = onWhole;
    this.#onLost = onLost;
  }

  get isWaiting(): boolean {
    return this.#open.length > 0;
  }

  /** Returns whether the line ends inside a record, and is long enough to have been cut. */
  begin(line: Buffer, origin: Origin): boolean {
    const start = line.length < MIN_PIECE ? -1 : line.lastIndexOf(RECORD_START);
    if (start < 0 || endOfJson(line.toString('latin1', start), 0) !== -1) return false;
    const piece = Buffer.from(line.subarray(start));
    const prefix = new Prefix(line.toString('latin1', 0, start));
    // A log that counts characters makes pieces of up to four times as many bytes.
    const minLength = piece.length / 4;
    this.#open.push({ origin, prefix, pieces: [piece], length: piece.length, minLength, waited: 0, tries: 0 });
    return true;
  }

  /** Returns whether the line was a piece of a record. */
  continue(line: Buffer, { source }: Origin): boolean {
    const head = line.toString('latin1', 0, 1200);
    const candidates = this.#open.filter(({ origin }) => origin.source === source);
    const own = candidates.find(({ prefix }) => prefix.lengthIn(head) >= 0);
    const open = own ?? candidates.find(({ prefix }) => prefix.looseLengthIn(head) >= 0);
    const isNewRecord = line.includes(RECORD_START);
    if (own && isNewRecord) this.#giveUp(own);
    else if (open && !isNewRecord) {
      const piece = line.subarray(own ? open.prefix.lengthIn(head) : open.prefix.looseLengthIn(head));
      if (this.#add(open, piece, open === own)) return true;
    }
    for (const one of this.#open) if (++one.waited > MAX_WAIT || one.tries > MAX_TRIES) this.#giveUp(one);
    return false;
  }

  /** Forgets the record that this line would have gone on with. */
  drop(line: Buffer): void {
    const head = line.toString('latin1', 0, 1200);
    this.#open = this.#open.filter(({ prefix }) => prefix.lengthIn(head) < 0);
  }

  end(): void {
    for (const open of this.#open) this.#giveUp(open);
  }

  #add(open: Open, piece: Buffer, isSameSource: boolean): boolean {
    if (piece[piece.length - 1] === 0x7d) {
      const whole = Buffer.concat([...open.pieces, piece]);
      if (parseJson(whole.toString('latin1')) !== undefined) {
        this.#open = this.#open.filter((other) => other !== open);
        this.#onWhole(whole, open.origin);
        return true;
      }
      if (isSameSource && piece.length < open.minLength) open.tries++;
    }
    const isOtherJson = piece[0] === 0x7b && parseJson(piece.toString('latin1')) !== undefined;
    const minLength = isSameSource ? open.minLength : 3.9 * open.minLength;
    if (piece.length < minLength || isOtherJson || open.length > MAX_RECORD_BYTES) return false;
    open.pieces.push(Buffer.from(piece));
    open.length += piece.length;
    open.waited = 0;
    return true;
  }

  #giveUp(open: Open): void {
    this.#open = this.#open.filter((other) => other !== open);
    this.#onLost(open);
  }
}

/** Whether the line ends as an incident does, and has no start of one. */
export function isLastPiece(line: Buffer): boolean {
  const end = line.length;
  const mayBe = line[0] !== 0x7b && line[end - 1] === 0x7d && line[end - 2] === 0x22;
  return mayBe && INCIDENT_END.test(line.toString('latin1', Math.max(0, end - 60))) && !line.includes('"ffdc"');
}
