const PRISMA_CALL = /^\s*Invalid `([^`\n]{1,200})` invocation(?: in\n.*|:)?\n/;
/** A line of the source or of the arguments that Prisma quotes: numbered, marked, indented, or a bracket. */
const QUOTED_LINE = /^(?:[\s\d→+?~{}[\]()]|$)/;
const MAX_REASON_LENGTH = 300;

/** Knex, and Objection through it, put the statement before what the database said of it. */
const STATEMENT =
  /^(?:select|insert into|update|delete from|with|create|alter|drop|truncate|merge into) [^\n]{0,200}?["`[*]/;
const AFTER_STATEMENT = ' - ';

/** The message with its reason first, where a library has buried that under the call or statement that failed. */
export function reasonIn(message: string): string {
  const call = PRISMA_CALL.exec(message);
  if (call) {
    const reason = lastWords(message.slice(call[0].length));
    return reason ? `${reason} (in ${call[1]})` : message;
  }
  const end = STATEMENT.test(message) ? message.lastIndexOf(AFTER_STATEMENT) : -1;
  return end < 0 ? message : `${message.slice(end + AFTER_STATEMENT.length)} (in ${message.slice(0, end)})`;
}

/** The lines that follow all that is quoted. */
function lastWords(text: string): string {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const words = lines.slice(lines.findLastIndex((line) => QUOTED_LINE.test(line)) + 1);
  const reason = words.join(' ');
  return reason !== '' && reason.length <= MAX_REASON_LENGTH ? reason : (lines.at(-1)?.trim() ?? '');
}
