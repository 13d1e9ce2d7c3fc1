import { hasHeapRoom } from '../../../capture/heap.js';

/** The words and signs that are planned in about a second: 1.5 MB of ordinary code, or half as much when minified. */
const MAX_TOKENS = 400_000;
/** Bytes of heap. Ordinary code needs about 100 for each token, and a file of nothing but tiny functions 400. */
const [PER_TOKEN, PER_CHARACTER, PER_CACHED_BYTE] = [600, 8, 12];
/** Below this many bytes, asking how much is free costs more than the risk is worth. */
const NEGLIGIBLE = 2 ** 20;

const NO_ROOM = 'there is too little free memory to rewrite it';
const TOO_LARGE =
  'it is too large to rewrite within a second. Start once with FFDC_REWRITE_LARGE=1 to have it rewritten and cached';

/** Why the source may not be parsed, if so. */
export function obstacleToPlanning(source: string): string | undefined {
  if (source.length <= MAX_TOKENS && hasHeapRoom(source.length * (PER_TOKEN + PER_CHARACTER))) return undefined;
  // An inline source map is only a comment.
  const token = /[\w$]+|\/\/# sourceMappingURL=\S*|\S/g;
  let count = 0;
  while (token.test(source)) if (count++ === MAX_TOKENS && process.env.FFDC_REWRITE_LARGE !== '1') return TOO_LARGE;
  return hasHeapRoom(count * PER_TOKEN + source.length * PER_CHARACTER) ? undefined : NO_ROOM;
}

/** The same for looking up a plan of this many bytes in the cache, and applying it. */
export function obstacleToApplying(source: string, cachedBytes: number): string | undefined {
  const bytes = cachedBytes * PER_CACHED_BYTE + source.length * PER_CHARACTER;
  return bytes < NEGLIGIBLE || hasHeapRoom(bytes) ? undefined : NO_ROOM;
}
