const PRISMA_CALL = /^\s*Invalid `([^`\n]{1,200})` invocation(?: in\n.*|:)?\n/;
/** A line of the source or of the arguments that Prisma quotes: numbered, marked, indented, or a bracket. */
const QUOTED_LINE = /^(?:[\s\d→+?~{}[\]()]|$)/;
const MAX_REASON_LENGTH = 300;

/** Knex, and so Objection, put the failed statement before the database's message. */
const STATEMENT =
  /^(?:select|insert into|update|delete from|with|create|alter|drop|truncate|merge into) [^\n]{0,200}?["`[*]/;
const AFTER_STATEMENT = ' - ';
const QUOTES = '\'"`';

/** Of a longer message, only this much of each end is read. */
const MAX_READ_LENGTH = 128 * 1024;

/** Moves a message's reason to the front, where a library has put it after the call or statement that failed. */
export function reasonFirst(message: string): string {
  const { reason, request } = splitMessage(message);
  return request === undefined ? reason : `${reason} (in ${request})`;
}

/** What went wrong, and the call or statement that the message quotes before it, if any. */
export function splitMessage(message: string): { reason: string; request?: string } {
  const [start, rest] = [message.slice(0, MAX_READ_LENGTH), message.slice(-MAX_READ_LENGTH)];
  const call = start.includes('` invocation') ? PRISMA_CALL.exec(start) : null;
  const reason = call && prismaReason(message.slice(call[0].length).slice(-MAX_READ_LENGTH));
  if (reason) return { reason, request: call[1] };
  const end = rest.includes(AFTER_STATEMENT) && STATEMENT.test(start) ? endOfStatement(message) : -1;
  if (end < 0) return { reason: message };
  return { reason: message.slice(end + AFTER_STATEMENT.length), request: message.slice(0, end) };
}

/** The offset of the dash after the statement, or -1. Skips dashes in quotes, and stops at MikroORM's detail lines. */
function endOfStatement(message: string): number {
  if (message.length > MAX_READ_LENGTH) return message.lastIndexOf(AFTER_STATEMENT);
  let end = -1;
  let quote = '';
  for (let at = 0; at < message.length; at++) {
    const character = message[at] as string;
    if (quote === '') {
      if (QUOTES.includes(character)) quote = character;
      else if (end >= 0 && message.startsWith(`\n${AFTER_STATEMENT}`, at)) break;
      else if (message.startsWith(AFTER_STATEMENT, at)) end = at;
    } else if (character === '\\') at++;
    else if (character === quote) quote = '';
  }
  return end;
}

/** The reason in a Prisma message: the lines after the quoted source, or the last line if those are missing or long. */
function prismaReason(text: string): string {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const words = lines.slice(lines.findLastIndex((line) => QUOTED_LINE.test(line)) + 1);
  const reason = words.join(' ');
  return reason !== '' && reason.length <= MAX_REASON_LENGTH ? reason : (lines.at(-1)?.trim() ?? '');
}
