import { findEndings, type Span } from './findings.js';
import { looksRandom, type SecretNames } from './names.js';

/** Services whose addresses are their credentials. Many are known without the host, which a request keeps apart. */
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

const STEP = /\/([\w-]{1,40})(?=\/([\w=-]{20,})(?![\w=-]|\.\w))/g;
const LEADS_TO_TOKEN = /^(?:(?:web)?hooks?|reset|magic-?link|invites?|activate|verify(?:-email)?|confirm)$/i;

/** Finds the tokens that are a step of a URL's path. */
export function findPathTokens(text: string, names: SecretNames, spans: Span[]): void {
  for (const pattern of SERVICES) findEndings(text, pattern, spans);
  for (const { 0: all, 1: name = '', 2: step = '', index } of text.matchAll(STEP)) {
    // After a plural, as in /tokens/<id>, comes the id of one. So does it after /webhooks, if it has a type's prefix.
    const isNamed = LEADS_TO_TOKEN.test(name)
      ? !/^[a-z]{2,5}_/.test(step)
      : names.secrecyOf(name) === 'secret' && !name.endsWith('s');
    const start = index + all.length + 1;
    if (isNamed && looksRandom(step) && !/[a-z]{3}-[a-z]{3,}-/.test(step))
      spans.push([start, start + step.length, 'shape']);
  }
}
