// SHA-256 (FIPS 180-4) for the ids of keys. Loading node:crypto would take longer than all the rest of a first capture.

const PRIMES: number[] = [];
for (let number = 2; PRIMES.length < 64; number++) if (PRIMES.every((prime) => number % prime)) PRIMES.push(number);

const fraction = (root: number): number => ((root % 1) * 2 ** 32) | 0;
const START = Int32Array.from(PRIMES.slice(0, 8), (prime) => fraction(Math.sqrt(prime)));
const ROUND = Int32Array.from(PRIMES, (prime) => fraction(Math.cbrt(prime)));

const BLOCK_BYTES = 64;
const words = new Int32Array(64);

/** The hash of the text's UTF-8, in hex. */
export function sha256(text: string): string {
  const length = Buffer.byteLength(text);
  const padded = Buffer.alloc(BLOCK_BYTES * Math.ceil((length + 9) / BLOCK_BYTES));
  padded.write(text);
  padded[length] = 0x80;
  const view = new DataView(padded.buffer, padded.byteOffset, padded.length);
  view.setUint32(padded.length - 4, 8 * length);
  const state = START.slice();
  for (let block = 0; block < padded.length; block += BLOCK_BYTES) compress(state, view, block);
  for (let at = 0; at < 8; at++) view.setInt32(4 * at, state[at] as number);
  return padded.toString('hex', 0, 32);
}

/** The rotations are inlined, since this runs in V8's interpreter, where a call costs more than a rotation. */
function compress(state: Int32Array, view: DataView, block: number): void {
  let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = state;
  for (let round = 0; round < 64; round++) {
    if (round < 16) words[round] = view.getInt32(block + 4 * round);
    else {
      const x = words[round - 15] as number;
      const y = words[round - 2] as number;
      const sigma0 = ((x >>> 7) | (x << 25)) ^ ((x >>> 18) | (x << 14)) ^ (x >>> 3);
      const sigma1 = ((y >>> 17) | (y << 15)) ^ ((y >>> 19) | (y << 13)) ^ (y >>> 10);
      words[round] = (words[round - 16] as number) + sigma0 + (words[round - 7] as number) + sigma1;
    }
    const sum1 = ((e >>> 6) | (e << 26)) ^ ((e >>> 11) | (e << 21)) ^ ((e >>> 25) | (e << 7));
    const sum0 = ((a >>> 2) | (a << 30)) ^ ((a >>> 13) | (a << 19)) ^ ((a >>> 22) | (a << 10));
    const first = h + sum1 + ((e & f) ^ (~e & g)) + (ROUND[round] as number) + (words[round] as number);
    const second = sum0 + ((a & b) ^ (a & c) ^ (b & c));
    h = g;
    g = f;
    f = e;
    e = (d + first) | 0;
    d = c;
    c = b;
    b = a;
    a = (first + second) | 0;
  }
  [a, b, c, d, e, f, g, h].forEach((word, at) => {
    state[at] = (state[at] as number) + word;
  });
}
