import { compareText } from '../record/moment.js';

/** Captures a prefix such as `v` or `release-`, a date or dotted numbers, and a suffix. A `+build` label is ignored. */
const VERSION = /^(\D*)(\d{4}-\d\d-\d\d(?!\d)|\d+(?:\.\d+)*)([^+]*)/;

/** What `git describe` puts after a tag: the number of commits since, and a hash. */
const COMMITS_SINCE = /-(\d+)-g[0-9a-f]{4,}(?:-dirty)?$/;

/** Seven hex digits or more, as git abbreviates a commit. Digits alone are more often a date or a build's number. */
const HASH = /(?<![a-z\d])g?(?=\d*[a-f])[0-9a-f]{7,}(?![a-z\d])/;

/** Semantic versioning sorts any suffix before its release. These suffixes mean the release itself, or a later one. */
const [RELEASE, AFTER_RELEASE] = [/^[.-]?(?:final|release|ga)$/, /^[.-]?(?:hotfix|patch|post|sp)(?![a-z])/];

/** No major version is a year. Numbers on either side of this belong to different ways of numbering. */
const FIRST_YEAR = 1970;

interface Version {
  name: string;
  numbers: string[];
  suffix: string;
  commits: number;
}

/**
 * Negative if `a` is the earlier version, and 0 if they are equal. Undefined if they have no order, as git hashes have
 * none. Between semantic versions it is their specification's order.
 */
export function compareVersions(a: string, b: string): number | undefined {
  const [left, right] = [a.trim().toLowerCase(), b.trim().toLowerCase()];
  if (left === right || abbreviates(left, right) || abbreviates(right, left)) return 0;
  const [x, y] = [parsed(left), parsed(right)];
  if (!x || !y || !isOneScheme(x, y)) return undefined;
  const length = Math.max(x.numbers.length, y.numbers.length);
  const padded = ({ numbers }: Version): string[] => Array.from({ length }, (_, index) => numbers[index] ?? '0');
  const order = compareParts(padded(x), padded(y));
  if (order !== 0) return order;
  if (x.suffix === y.suffix) return x.commits - y.commits;
  if (HASH.test(x.suffix) || HASH.test(y.suffix)) return undefined;
  return stageOf(x) - stageOf(y) || compareParts(partsOf(x.suffix), partsOf(y.suffix));
}

function parsed(text: string): Version | undefined {
  const [, name = '', numbers, suffix = ''] = VERSION.exec(text.replace(COMMITS_SINCE, '')) ?? [];
  // The digits that were found may be only a part of a hash.
  if (numbers === undefined || (HASH.exec(text)?.index ?? Infinity) <= name.length) return undefined;
  return {
    name: name.replace(/v$/, ''),
    numbers: numbers.split(/[.-]/),
    suffix: suffix.replace(RELEASE, ''),
    commits: Number(COMMITS_SINCE.exec(text)?.[1] ?? 0),
  };
}

function abbreviates(short: string, long: string): boolean {
  return /^[0-9a-f]{7,}$/.test(short) && /^[0-9a-f]*[a-f][0-9a-f]*$/.test(long) && long.startsWith(short);
}

function isOneScheme(x: Version, y: Version): boolean {
  const isLarge = ({ numbers }: Version): boolean => Number(numbers[0]) >= FIRST_YEAR;
  const isCounter = ({ numbers }: Version): boolean => numbers.length === 1;
  if (x.name !== y.name) return false;
  return isCounter(x) === isCounter(y) ? isCounter(x) || isLarge(x) === isLarge(y) : !isLarge(x) && !isLarge(y);
}

function stageOf({ suffix }: Version): number {
  return suffix === '' ? 0 : AFTER_RELEASE.test(suffix) ? 1 : -1;
}

/** `rc10` is `rc` and 10, so that it follows `rc9`. */
function partsOf(suffix: string): string[] {
  return suffix.match(/\d+|[a-z]+/g) ?? [];
}

/** Compares part by part: numbers by value, and numbers before words. If all parts agree, the shorter list is first. */
function compareParts(a: readonly string[], b: readonly string[]): number {
  for (const [index, part] of a.slice(0, b.length).entries()) {
    const other = b[index] as string;
    const order = /^\d+$/.test(part + other) ? Number(BigInt(part) - BigInt(other)) : compareText(part, other);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
