const MAX_SEARCHED = 400;

/** After one of these, a number from 100 to 599 is an HTTP status. */
const NAMES = 'http,http/1.1,http/2,http error,status,status of,statuscode,status code,status_code,response code';
/** After one of these, a number from 400 to 599 is one, unless it counts something, as in `returned 500 rows`. */
const VERBS = 'answered,responded,replied,returned,got,answered with,responded with,replied with,failed with';
const [AFTER_NAME, AFTER_VERB] = [NAMES.split(','), VERBS.split(',')];

/**
 * The HTTP status that a message names, as in `HTTP 504` or `status code 404`. Every repeat's message is searched, so this
 * runs no RegExp, which would need `requireStackRoom`.
 */
export function statusInMessage(message: string): string | undefined {
  const end = Math.min(message.length, MAX_SEARCHED);
  for (let at = 0; at < end; at++) {
    const start = at;
    while (at < end && message.charCodeAt(at) >= 48 && message.charCodeAt(at) <= 57) at++;
    if (at - start === 3 && isStatus(message, start)) return message.slice(start, at);
  }
  return undefined;
}

function isStatus(message: string, start: number): boolean {
  const first = message.charAt(start);
  if (first < '1' || first > '5') return false;
  let end = start;
  while (end > 0 && end > start - 3 && ' :=("'.includes(message.charAt(end - 1))) end--;
  // With spaces around it, `=` is more likely part of a quoted SQL statement.
  if (message.startsWith(' = ', end)) return false;
  const before = message.slice(Math.max(0, end - 16), end).toLowerCase();
  const isBefore = (words: string): boolean => before.endsWith(words);
  if (AFTER_NAME.some(isBefore)) return true;
  const after = message.slice(start + 4, start + 24);
  return first >= '4' && !after.split(' ')[0]?.endsWith('s') && AFTER_VERB.some(isBefore);
}
