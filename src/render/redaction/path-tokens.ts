import { findLastGroups, type SecretSpan } from './findings.js';
import { looksRandom, type SecretNames } from './names.js';

/** Services whose URLs contain a credential. Many patterns match the path alone, since `req.url` has no host. */
const SERVICES = [
  // Telegram
  /(?:(?<=\bbot)|(?<![\w:])(?=\d{8,12}:AA))(\d{5,16}(?::|%3[Aa])[\w-]{30,})/g,
  // Slack
  /\/(?:services|workflows|triggers|actions|commands)\/([TE][A-Z\d]{6,}\/[\w/]{16,})/g,
  // Discord
  /\/(?:webhooks|interactions)\/\d{15,21}\/([\w-]{30,})/g,
  // Microsoft Teams
  /\/IncomingWebhook\/([\w/-]{32,})/g,
  // Zapier, IFTTT and Make
  /(?:\/hooks\/catch\/\d+|\/with\/key|\/\/hook\.[a-z\d.]{0,16}(?:make|integromat)\.com)\/([\w-]{5,})/g,
  // Feishu, whose tokens are UUIDs, and the hosts of blockchain nodes
  /(?:\/bot\/v2\/hook|(?:infura\.io|alchemy\.com)\/v\d)\/([\w-]{20,})/g,
];

const SEGMENT = /\/([\w-]{1,40})(?=\/([\w=-]{20,})(?![\w=-]|\.\w))/g;
const LEADS_TO_TOKEN = /^(?:(?:web)?hooks?|reset|magic-?link|invites?|activate|verify(?:-email)?|confirm)$/i;

/** Finds the tokens that are a segment of a URL's path. */
export function findPathTokens(text: string, names: SecretNames, spans: SecretSpan[]): void {
  for (const pattern of SERVICES) findLastGroups(text, pattern, spans);
  for (const { 0: all, 1: name = '', 2: segment = '', index } of text.matchAll(SEGMENT)) {
    // A segment after a plural, as in /tokens/<id>, is an id. So is one after /webhooks with a prefix such as `we_`.
    const isNamed = LEADS_TO_TOKEN.test(name)
      ? !/^[a-z]{2,5}_/.test(segment)
      : names.secrecyOf(name) === 'secret' && !name.endsWith('s');
    const start = index + all.length + 1;
    if (isNamed && looksRandom(segment) && !/[a-z]{3}-[a-z]{3,}-/.test(segment))
      spans.push([start, start + segment.length, 'shape']);
  }
}
