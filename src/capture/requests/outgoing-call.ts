import { monotonicNow } from '../../providers/clock.js';
import { detached } from '../../record/text.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import type { Shrinkable } from './copy-memory.js';

/** How much of a URL or a body is shown. */
export const SHOWN_LENGTH = 2048;
/** More is kept, so that a secret that spans the cut is still recognised. */
const KEPT_LENGTH = SHOWN_LENGTH + 512;
const MAX_DECODED_BYTES = 4 * 1024 * 1024;
const OWN_BYTES = 160;
/** A longer URL is cut to its origin when memory is short. */
const BRIEF_URL_LENGTH = 200;

/** An HTTP call that the application has made. It refers to nothing of the application's. */
export class OutgoingCall implements Shrinkable {
  readonly time: number = Date.now();
  readonly method: string;
  url: string;
  status: number | undefined;
  /** How long the answer's headers took, or the failure. */
  ms: number | undefined;
  /** The answer has begun and not ended. Only undici tells. */
  isReceiving = false;
  /** The answer's `Content-Encoding`. */
  encoding = '';
  /** Those of the request's headers, if the call has failed. */
  secrets: FoundSecrets | undefined;
  readonly #startedAt = monotonicNow();
  /** The first bytes of the body as they came, a character for each. */
  #body = '';
  #isShrunk = false;

  constructor(method: string, url: string) {
    this.method = method.slice(0, 32);
    this.url = detached(url.slice(0, KEPT_LENGTH));
  }

  get bytes(): number {
    return OWN_BYTES + this.url.length + this.#body.length + (this.secrets?.length ?? 0);
  }

  get origin(): string {
    return this.url.split(/[/?]/, 3).join('/').slice(0, BRIEF_URL_LENGTH);
  }

  /** Without a status, the call has failed, unless it has had one. */
  end(status?: number): void {
    this.isReceiving = false;
    if (this.ms !== undefined) return;
    this.ms = Math.round(monotonicNow() - this.#startedAt);
    this.status = status;
  }

  /** Returns whether it has room for more. */
  addToBody(part: Buffer): boolean {
    if (this.#isShrunk) return false;
    this.#body += part.toString('latin1', 0, KEPT_LENGTH - this.#body.length);
    return this.#body.length < KEPT_LENGTH;
  }

  /** The start of the answer's body, if it is text. */
  get body(): string | undefined {
    const text = this.#decoded()?.toString('utf8', 0, KEPT_LENGTH);
    // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what tells binary data from text
    return text && !/[\0-\x08\x0e-\x1a]/.test(text) ? text : undefined;
  }

  shrink(): void {
    if (this.#isShrunk && this.url.length > BRIEF_URL_LENGTH) this.url = detached(`${this.origin}/…`);
    [this.#body, this.secrets, this.#isShrunk] = ['', undefined, true];
  }

  #decoded(): Buffer | undefined {
    const bytes = Buffer.from(this.#body, 'latin1');
    if (bytes.length === 0 || this.encoding === '' || this.encoding === 'identity') return bytes;
    const zlib = process.getBuiltinModule('node:zlib');
    const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants;
    try {
      // With these, the start of a stream is no error.
      return this.encoding === 'br'
        ? zlib.brotliDecompressSync(bytes, { finishFlush: BROTLI_OPERATION_FLUSH, maxOutputLength: MAX_DECODED_BYTES })
        : zlib.unzipSync(bytes, { finishFlush: Z_SYNC_FLUSH, maxOutputLength: MAX_DECODED_BYTES });
    } catch {
      // Another encoding, or damaged data.
      return undefined;
    }
  }
}
