import { bothEnds } from '../../record/text.js';
import { bytesOf } from '../bytes.js';
import { cutOf } from '../copy/copy-facts.js';
import { namesOf } from '../keys.js';
import { firstItems, isReadable, ownProperty, stringProperty } from '../reflect.js';
import { isHugeBigInt } from '../scalars.js';
import { credentialsAmong, isCommand } from './commands.js';
import type { Copies } from './copies.js';
import type { SecretNames } from './names.js';
import { contentOf, findBound } from './sql/bindings.js';
import { isStatement } from './sql/in-text.js';
import { bracketedList } from './sql/printed-lists.js';
import { isSecretValue, readStatement, type Statement } from './sql/statement.js';

export type NamedValue = readonly [name: string, value: unknown];

/** Only objects with one of these fields are searched for a statement and its values. */
const STATEMENT_FIELDS = `sql query statement params parameters Parameters args values bindings bind binds replacements
  details ExpressionAttributeValues`.split(/\s+/);
const LIST_NAME = /param|bind|values|vals$|arg(?:ument)?s$|replacements|^$/i;
const NO_VALUES = /(?:types|col(?:umn)?s|fields|names|keys|errors|strings)$/i;

const MAX_FIELDS = 64;
const MAX_NAME_END = 256;
const MAX_ARGUMENTS = 1000;
const MAX_KNOWN_LISTS = 16;

/** The most characters of SQL, plus values, that are read for one incident. After that, all bound values are masked. */
const MAX_READ_LENGTH = 1_000_000;

/** Finds secrets that are known only by their position in a list: SQL bound values, and Redis command arguments. */
export class BoundValues {
  /** The lists that hold a secret, with each item as `join` prints it. */
  readonly lists: string[][] = [];
  readonly #names: SecretNames;
  readonly #copies: Copies;
  readonly #hidden = new Map<object, Set<string> | 'all'>();
  readonly #statements = new Map<string, Statement>();
  readonly #scanned = new Set<object>();
  #leftToRead = MAX_READ_LENGTH;

  constructor(names: SecretNames, copies: Copies) {
    this.#names = names;
    this.#copies = copies;
  }

  hides(holder: object, key: unknown): boolean {
    const hidden = this.#hidden.get(holder);
    if (hidden === undefined || hidden === 'all') return hidden === 'all';
    return (typeof key === 'string' || typeof key === 'number') && hidden.has(`${key}`);
  }

  scan(holder: object): void {
    if (Array.isArray(holder)) this.#scanList(holder);
    else if (STATEMENT_FIELDS.some((name) => Object.hasOwn(holder, name)) && this.#isNew(holder)) {
      const fields = namesOf(holder)
        .slice(0, MAX_FIELDS + 1)
        .filter((name) => name !== 'stack');
      this.scanTogether(
        fields.slice(0, MAX_FIELDS).map((name) => [bothEnds(name, MAX_NAME_END), ownProperty(holder, name)]),
      );
    }
  }

  scanTogether(entries: readonly NamedValue[]): void {
    const lists = entries.filter(([name, value]) =>
      LIST_NAME.test(name) ? isReadable(value) || isJsonList(value) : isReadable(value) && Array.isArray(value),
    );
    for (const [name, value] of entries) {
      if (name === 'propertyName' && typeof value === 'string') this.#scanValidationError(value, entries);
      const text = lists.length === 0 ? undefined : textOf(name, value);
      if (text === undefined || !(isCommand(text) || isStatement(text))) continue;
      for (const [listName, list] of lists) {
        const isNamed = LIST_NAME.test(listName);
        if (isCommand(text)) {
          if (isNamed) this.#scanCommand(text, list, 0);
        } else if (isNamed || this.#fits(text, list, listName)) this.#scanStatement(text, list);
      }
    }
  }

  /** Whether a list with some other name holds the statement's values: its length must equal their number. */
  #fits(text: string, list: unknown, name: string): boolean {
    return !NO_VALUES.test(name) && (cutOf(text) >= 0 || (list as unknown[]).length === this.#read(text)?.count);
  }

  /** Scans a list that is a Redis command and its arguments, or a call's arguments: a statement, then its values. */
  #scanList(list: unknown[]): void {
    const first = ownProperty(list, 0);
    if (typeof first === 'string' && isCommand(first) && this.#isNew(list)) this.#scanCommand(first, list, 1);
    let text: unknown;
    for (const item of firstItems(list, MAX_FIELDS) ?? []) {
      if (typeof text === 'string' && isReadable(item) && /\s/.test(text.slice(0, 40)) && isStatement(text))
        this.#scanStatement(text, item);
      // A label such as `params:` may stand between the statement and its values.
      if (typeof item !== 'string' || !/^\w{1,16}:$/.test(item)) text = item;
    }
  }

  #scanCommand(name: string, list: unknown, from: number): void {
    const words = (firstItems(list, MAX_ARGUMENTS) ?? []).slice(from).map((item) => printed(item) ?? '');
    for (const at of credentialsAmong(name, words, this.#names)) {
      this.#hide(list as object, at + from);
      // In a Redis ACL rule, a character such as `>` precedes the password.
      this.#copies.learnValue(/^acl$/i.test(name) ? words[at]?.slice(1) : words[at]);
    }
  }

  #scanStatement(text: string, list: unknown): void {
    const statement = this.#read(text);
    if (typeof list === 'string') {
      if (statement) this.#scanJson(statement, list, text);
      return;
    }
    const bound = [ownProperty(list as object, 'bind'), ownProperty(list as object, 'replacements'), list].find(
      isReadable,
    );
    if (!bound) return;
    this.#leftToRead -= (statement?.values.length ?? 0) + (Array.isArray(bound) ? bound.length : 0);
    if (!statement) this.#hidden.set(bound, 'all');
    else {
      findBound(statement, bound, this.#names, (holder, key, isNamed) => {
        this.#hide(holder, key);
        if (isNamed)
          for (const item of contentOf(ownProperty(holder, key))) this.#copies.learnValue(printed(item), text);
      });
    }
    if (!this.#hidden.has(bound) || this.lists.length >= MAX_KNOWN_LISTS) return;
    const items = firstItems(bound, 100_000)?.map(printed);
    if (items?.every((item) => item !== undefined)) this.lists.push(items);
  }

  /** Prisma's query events hold their values as JSON. */
  #scanJson(statement: Statement, json: string, text: string): void {
    const [row] = bracketedList(json.slice(0, MAX_READ_LENGTH / 10), 0, statement.count).rows;
    for (const value of statement.values.filter(({ column }) => column)) {
      const slot = statement.slots.get(value.token);
      const item = json.slice(...((slot && row?.itemAt(slot)) ?? [0, 0]));
      if (item !== 'null' && isSecretValue(value, () => item, this.#names)) this.#copies.learnValue(item, text);
    }
  }

  /** MongoDB names a field that fails validation, and gives its value one level down. */
  #scanValidationError(name: string, entries: readonly NamedValue[]): void {
    const details = firstItems(entries.find(([field]) => field === 'details')?.[1], MAX_FIELDS) ?? [];
    for (const detail of details.filter(isReadable)) {
      if (this.#names.hides(name, ownProperty(detail, 'consideredValue'))) this.#hide(detail, 'consideredValue');
    }
  }

  #read(text: string): Statement | undefined {
    if (this.#leftToRead < 0 || cutOf(text) >= 0) return undefined;
    if (!this.#statements.has(text) && text.length <= this.#leftToRead) {
      this.#leftToRead -= text.length;
      this.#statements.set(text, readStatement(text, 0, this.#names));
    }
    return this.#statements.get(text);
  }

  #isNew(holder: object): boolean {
    return !this.#scanned.has(holder) && Boolean(this.#scanned.add(holder));
  }

  #hide(holder: object, key: string | number): void {
    const hidden = this.#hidden.get(holder) ?? new Set();
    if (hidden !== 'all') this.#hidden.set(holder, hidden.add(String(key)));
  }
}

function isJsonList(value: unknown): value is string {
  return typeof value === 'string' && value[0] === '[';
}

/** The text that may be a statement or command: a string, a query object's text, or a tagged template's parts. */
function textOf(name: string, value: unknown): string | undefined {
  // A message quotes the statement with more around it, and is searched as text.
  if (typeof value === 'string') return name === 'message' ? undefined : value;
  if (name !== 'strings') return stringProperty(value, 'sql') ?? stringProperty(value, 'text');
  const parts = firstItems(value, 10_000);
  if (!parts?.every((part) => typeof part === 'string')) return undefined;
  // A statement that is too long to be read is only recognised, by its start.
  const [first = '', ...others] = parts.map((part) => part.slice(0, MAX_READ_LENGTH + 1));
  return others.reduce((text, part) => (text.length > MAX_READ_LENGTH ? text : `${text} ? ${part}`), first);
}

/** A value as `Array.prototype.join` prints it, or undefined if that would take running its code. */
function printed(value: unknown): string | undefined {
  if (value === null || value === undefined) return '';
  if (typeof value !== 'object')
    return typeof value === 'symbol' || typeof value === 'function' || isHugeBigInt(value) ? undefined : `${value}`;
  return isReadable(value) ? bytesOf(value)?.toString('utf8', 0, 8192) : undefined;
}
