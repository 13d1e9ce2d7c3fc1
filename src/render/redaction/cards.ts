import type { SecretSpan } from './findings.js';

/** Matches digits, unbroken or grouped as on a card, that are not part of a longer number, a decimal or an id. */
const CANDIDATE =
  /(?<![A-Za-z\d_]|\w[.-])(?=(?:\d{13,19}|\d{4}([ -])(?:\d{6}\1\d{4,5}|\d{4}\1\d{4}\1\d{4}(?:\1\d{3})?))(?!\w|[.-]\d|-\w))([\d -]{13,23})/g;

/** The first digits and lengths of Visa, Mastercard, Mir, American Express, Diners, JCB, Discover, UnionPay and Maestro. */
const ISSUED = /^(?:(?:4\d|5\d|6\d|35|2[2-7])\d{14}|3[47]\d{13}|3[0689]\d{12})$/;

/** Bar codes and generated ids have these lengths too, so the digits must be grouped or follow a word like "card". */
const RARELY_ISSUED = /^(?:4\d{12}|[456]\d{18})$/;

/** Finds the numbers of payment cards. */
export function findCards(text: string, spans: SecretSpan[]): void {
  CANDIDATE.lastIndex = 0;
  for (let match = CANDIDATE.exec(text); match; match = CANDIDATE.exec(text)) {
    const { 1: gap, 2: run = '', index } = match;
    const isLikelyCard = gap !== undefined || /card|\bpan\b|visa/i.test(text.slice(Math.max(0, index - 24), index));
    // Three more digits may be part of the number, or its security code.
    const groups = run.split(/[ -]/);
    const card = (gap ? [3, 4, 5] : [1])
      .map((count) => groups.slice(0, count))
      .find((some) => isCardNumber(some.join('')) || (isLikelyCard && isCardNumber(some.join(''), RARELY_ISSUED)));
    const end = index + (card ?? groups.slice(0, 1)).join(' ').length;
    if (card) spans.push([index, end, 'shape']);
    CANDIDATE.lastIndex = end;
  }
}

export function isCardNumber(digits: string, issued = ISSUED): boolean {
  if (!issued.test(digits)) return false;
  // Apply the Luhn check.
  const sum = [...digits].reverse().reduce((total, digit, at) => {
    const value = Number(digit) * (1 + (at % 2));
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}
