const PRISMA_CALL = /^\s*Invalid `([^`\n]{1,200})` invocation(?: in\n.*|:)?\n/;
/** A line of the source or of the arguments that Prisma quotes: numbered, marked, indented, or a bracket. */
const QUOTED_LINE = /^(?:[\s\d→+?~{}[\]()]|$)/;
const MAX_REASON_LENGTH = 300;

/** Knex, and Objection through it, put the statement before what the database said of it. */
const STATEMENT =
  /^(?:select|insert into|update|delete from|with|create|alter|drop|truncate|merge into) [^\n]{0,200}?["`[*]/;
const AFTER_STATEMENT = ' - ';
const QUOTES = '\'"`';

/** The message with its reason first, where a library has buried that under the call or statement that failed. */
export function reasonFirst(message: string): string {
  const { reason, request } = splitMessage(message);
  return request === undefined ? reason : `${reason} (in ${request})`;
}

/** What went wrong, and the call or statement that the message quotes before it, if any. */
export function splitMessage(message: string): { reason: string; request?: string } {
  const call = message.includes('` invocation') ? PRISMA_CALL.exec(message) : null;
  const reason = call && lastWords(message.slice(call[0].length));
  if (reason) return { reason, request: call[1] };
  const end = message.includes(AFTER_STATEMENT) && STATEMENT.test(message) ? endOfStatement(message) : -1;
  if (end < 0) return { reason: message };
  return { reason: message.slice(end + AFTER_STATEMENT.length), request: message.slice(0, end) };
}

/** A dash within quotes is part of a value. One that starts a line is MikroORM's, before the answer's details. */
function endOfStatement(message: string): number {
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

/** The lines that follow all that is quoted. */
function lastWords(text: string): string {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const words = lines.slice(lines.findLastIndex((line) => QUOTED_LINE.test(line)) + 1);
  const reason = words.join(' ');
  return reason !== '' && reason.length <= MAX_REASON_LENGTH ? reason : (lines.at(-1)?.trim() ?? '');
}
