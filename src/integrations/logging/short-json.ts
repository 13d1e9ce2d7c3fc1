const [QUOTE, BACKSLASH, COMMA] = [34, 92, 44];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

/** Ends an array or object that was cut, as its last item or key. */
export const CUT = '\0cut';
/** Past this length, each further array and object keeps only its first entry. */
const MAX_LENGTH = 262_144;

/** The JSON with at most `limit` entries in each inner array and object, so that parsing it builds little. */
export function shortJson(json: string, limit: number): string {
  /** How many commas each open array or object has had. */
  const commas: number[] = [];
  let [kept, from, cutDepth] = ['', 0, 0];
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) at = endOfString(json, at);
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) commas.push(0);
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
      if (commas.length === cutDepth) {
        kept += `,${JSON.stringify(CUT)}${code === CLOSE_OBJECT ? ':0' : ''}`;
        [from, cutDepth] = [at, 0];
      }
      commas.pop();
    } else if (
      code === COMMA &&
      cutDepth === 0 &&
      commas.length > 1 &&
      (++(commas[commas.length - 1] as number) === limit || kept.length + at - from > MAX_LENGTH)
    ) {
      kept += json.slice(from, at);
      cutDepth = commas.length;
    }
  }
  return kept + json.slice(from);
}

function endOfString(json: string, start: number): number {
  for (let at = json.indexOf('"', start + 1); at >= 0; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}
