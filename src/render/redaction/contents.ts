import { findCards } from './cards.js';
import { findInCommands } from './commands.js';
import { findInDatabaseMessages } from './database-messages.js';
import type { SecretFindings } from './findings.js';
import type { SecretNames } from './names.js';
import { findOAuthCodes } from './oauth.js';
import { findPasswords } from './passwords.js';
import { findPathTokens } from './path-tokens.js';
import { findInSql } from './sql/in-text.js';
import type { KnownLists } from './sql/printed-lists.js';

type ContentSearch = (text: string, names: SecretNames, findings: SecretFindings, lists?: KnownLists) => void;

/** A search runs only if its cheap marker matches, since compiling all the patterns would slow the first capture. */
const SEARCHES: [marker: RegExp, search: ContentSearch][] = [
  [
    /(?:sert|place|erge|lect|pdate|lete|reate|lter|rant|opy|here|set|Set|exec|ecute|ragma|clare)\s[^=]{0,400}?(?:[=(']|dentified)|(?:SERT|PLACE|ERGE|LECT|PDATE|LETE|REATE|LTER|RANT|OPY|HERE|SET|EXEC|ECUTE|RAGMA|CLARE)\s|[()] ?(?:values|VALUES)/,
    findInSql,
  ],
  [/row contains|portal |\) ?= ?\(|COPY | entry '| value(?:: | is | was| ")|dup key/, findInDatabaseMessages],
  [/AUTH|auth |\nauth|SET|config set|setuser|args beginning|redis-cli/, findInCommands],
  [/\$(?:2[abxy]\$|argon|scrypt|pbkdf)|[Dd]=\{| -[Pp]/, (text, _, { spans }) => findPasswords(text, spans)],
  [/code(?:=|\\?":)/, (text, _, { spans }) => findOAuthCodes(text, spans)],
  [/\d{4}[ -]?\d{4}/, (text, _, { spans }) => findCards(text, spans)],
  [
    /\/[\w=-]{20}|\d(?::|%3[Aa])[\w-]{30}|\/catch\/|\/key\//,
    (text, names, { spans }) => findPathTokens(text, names, spans),
  ],
];

/** Matches every text in which `findInContents` could find something. */
export const CONTENT_MARKERS: RegExp = new RegExp(SEARCHES.map(([marker]) => marker.source).join('|'));

/**
 * Finds the secrets in what clients send and servers answer. A failure's key is not searched for these: it must be the
 * same in every release, or its counts would be split between two keys.
 */
export function findInContents(text: string, names: SecretNames, findings: SecretFindings, lists?: KnownLists): void {
  if (!CONTENT_MARKERS.test(text)) return;
  for (const [marker, search] of SEARCHES) if (marker.test(text)) search(text, names, findings, lists);
}
