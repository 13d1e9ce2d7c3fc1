import { findLastGroups, type SecretFindings } from './findings.js';
import type { SecretNames } from './names.js';

const COMMAND = /^(?:auth|hello|migrate|config|acl|sentinel|h?m?set(?:nx)?|[hp]?setex|getset|xadd)$/i;

/** Redis's error for an unknown command quotes the arguments. An old server answers HELLO that way. */
const UNKNOWN_COMMAND = /unknown command ['`](\w{1,16})['`], with args beginning with:(.*)/g;
const COMMAND_LINE =
  /(?:^|[:>"'`] ?)(AUTH)( .*)|\b(HELLO(?= \d )|MIGRATE|CONFIG(?= SET )|ACL(?= SETUSER (?!modifier ))|SENTINEL(?= (?:CONFIG )?SET )|hello(?= \d auth )|config(?= set )|acl(?= setuser ))["']?( .*)/gm;
const RESP_COMMAND = /\*\d+\r\n\$\d+\r\n(\w{1,16})((?:\r\n\$\d+\r\n[^\r\n]*)+)/g;
const WORDS = /(?<quote>["'`])(?<quoted>.*?)(?:\k<quote>(?=,?(?: |$))|$)|[^\s,]\S*/g;
const RESP_WORDS = /(?<=\r\n\$\d{1,10}\r\n)[^\r\n]*/g;
const OTHER_PASSWORDS = /(?:\bredis-cli (?:[^\n]{0,200}? )?-a |SETUSER modifier '[<>#!])["']?([^\s"']+)/g;

/** Words that follow AUTH in a sentence or in an SMTP dialogue, and are not passwords. */
const NO_PASSWORD =
  /^(?:[A-Z]?[a-z]+[.:,]?|<\w+>|PLAIN|LOGIN|CRAM-MD5|X?OAUTH\w*|NTLM|GSSAPI|TLS|SSL|FAILED|ERROR|OK)$/;

export function isCommand(name: string): boolean {
  return name.length <= 8 && COMMAND.test(name);
}

/** The indexes of the secrets among the arguments of a Redis command. */
export function credentialsAmong(command: string, args: readonly string[], names: SecretNames): number[] {
  const name = command.toLowerCase();
  const isWord = (at: number, word: string): boolean =>
    args[at]?.length === word.length && args[at].toLowerCase() === word;
  const isSecret = (value: string, at: number): boolean => {
    const isNamedBy = (label: number): boolean => names.hides(args[label] ?? '', value);
    if (name === 'auth') return at === args.length - 1 && at < 2;
    if (name === 'hello') return isWord(at - 2, 'auth');
    if (name === 'migrate') return isWord(at - 1, 'auth') || isWord(at - 2, 'auth2');
    if (name === 'acl') return isWord(0, 'setuser') && at > 1 && /^[<>#!]/.test(value);
    if (/^p?setex$/.test(name)) return at === 2 && isNamedBy(0);
    if (/^(?:get)?set/.test(name)) return at === 1 && isNamedBy(0);
    if (name === 'config' && !isWord(0, 'set')) return false;
    // The other commands end in pairs of a name and a value.
    return (args.length - at) % 2 === 1 && isNamedBy(at - 1);
  };
  return args.flatMap((value, at) => (value !== '' && isSecret(value, at) ? [at] : []));
}

/** Finds the credentials in Redis commands that a text quotes. */
export function findInCommands(text: string, names: SecretNames, { spans }: SecretFindings): void {
  for (const pattern of [UNKNOWN_COMMAND, COMMAND_LINE, RESP_COMMAND]) {
    for (const match of text.matchAll(pattern)) {
      const [command = '', rest = ''] = match.slice(1).filter((group) => group !== undefined);
      if (pattern !== UNKNOWN_COMMAND && !isCommand(command)) continue;
      const offset = match.index + match[0].length - rest.length;
      const words = Array.from(
        rest.matchAll(pattern === RESP_COMMAND ? RESP_WORDS : WORDS),
        ({ 0: word, index, groups }) => ({
          word: groups?.quoted ?? word,
          start: offset + index + (groups?.quote ? 1 : 0),
        }),
      );
      const args = words.map(({ word }) => word);
      // A sentence may go on after a setting's value.
      if (pattern === COMMAND_LINE && /^config$/i.test(command) && args.length % 2 === 0) args.pop();
      for (const at of credentialsAmong(command, args, names)) {
        const { word, start } = words[at] as (typeof words)[number];
        const isProse = pattern === COMMAND_LINE && command === 'AUTH' && NO_PASSWORD.test(word);
        if (!isProse) spans.push([start, start + word.length, 'name', 'value']);
      }
    }
  }
  findLastGroups(text, OTHER_PASSWORDS, spans);
}
