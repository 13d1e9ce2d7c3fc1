import { visible } from '../../print/text.js';
import type { IncidentRecord } from '../../record/incident.js';
import { type Fields, isNode, type Value } from '../../record/value.js';

export interface CurlCommand {
  text: string;
  /** What the command lacks, a sentence each. */
  notes: string[];
}

const PLACEHOLDER = 'REDACTED';
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
/** curl works these out itself, or they are of the connection and of the body as it was encoded. */
const OWN_HEADERS =
  /^(?:host|connection|keep-alive|te|expect|upgrade|http2-settings|content-length|(?:transfer|content|accept)-encoding)$/;

/** The incident's request as a command for a POSIX shell. Undefined if it has none. */
export function curlOf({ context, flow = [] }: IncidentRecord): CurlCommand | undefined {
  const request = [...context, ...flow].map(requestIn).find(Boolean);
  return request && new CurlWriter(request).command();
}

/** Fastify's request has the parsed body, and Node's own inside it. */
function requestIn(value: Value): Fields | undefined {
  const own = fieldsOf(value);
  const fields = { ...fieldsOf(own.raw), ...own };
  return typeof fields.method === 'string' && fields.url !== undefined && 'headers' in fields ? fields : undefined;
}

function fieldsOf(value: Value | undefined): Fields {
  return isNode(value) && value.type === 'object' ? value.fields : {};
}

class CurlWriter {
  readonly #request: Fields;
  readonly #headers: Fields;
  readonly #masked = new Set<string>();
  readonly #cut = new Set<string>();
  readonly #notes: string[] = [];

  constructor(request: Fields) {
    [this.#request, this.#headers] = [request, fieldsOf(request.headers)];
  }

  command(): CurlCommand {
    const { method, headers } = this.#request;
    const [url, body] = [this.#url(), this.#body()];
    const isDefault = method === (body.length > 0 ? 'POST' : 'GET');
    const first = [
      'curl',
      ...(isDefault ? [] : method === 'HEAD' ? ['--head'] : ['-X', quoted(method as string)]),
      ...(/[[\]{}]/.test(url) ? ['--globoff'] : []),
      ...(/\/\.\.?(?:[/?]|$)/.test(url) ? ['--path-as-is'] : []),
      ...(this.#headers[':scheme'] === 'http' ? ['--http2-prior-knowledge'] : []),
      quoted(url),
    ];
    if (!isNode(headers) || headers.type !== 'object' || headers.cut) this.#cut.add('the headers');
    const isForm = body[0]?.startsWith('--form');
    const options = Object.entries(this.#headers).flatMap(([name, value]) => {
      if (!TOKEN.test(name) || OWN_HEADERS.test(name) || (isForm && name === 'content-type')) return [];
      const text = asSent(this.#text(value, `the header ${name}`)).replace(/[\r\n]/g, ' ');
      return [`-H ${quoted(text === '' ? `${name};` : `${name}: ${text}`)}`];
    });
    const list = (places: Set<string>): string =>
      [...places].slice(0, 20).join(', ') + (places.size > 20 ? ' and more' : '');
    if (this.#masked.size > 0) this.#notes.push(`${PLACEHOLDER} stands for a masked value in ${list(this.#masked)}.`);
    if (this.#cut.size > 0)
      this.#notes.push(`These were cut when they were stored, and are not whole: ${list(this.#cut)}.`);
    return { text: `${[first.join(' '), ...options, ...body].join(' \\\n  ')}\n`, notes: this.#notes };
  }

  #header(name: string): string | undefined {
    const value = this.#headers[name];
    return value === undefined ? undefined : this.#text(value, `the header ${name}`);
  }

  #url(): string {
    const target = this.#text(this.#request.url, 'the URL');
    if (/^https?:\/\//.test(target)) return target;
    const isSecure =
      this.#request.encrypted === true || (this.#header(':scheme') ?? this.#header('x-forwarded-proto')) === 'https';
    const host = this.#header('host') ?? this.#header(':authority') ?? 'localhost';
    return `${isSecure ? 'https' : 'http'}://${host}${target.startsWith('/') ? '' : '/'}${target}`;
  }

  /** The options that send the body. */
  #body(): string[] {
    const { body } = this.#request;
    const type = this.#header('content-type') ?? '';
    const wasSent = (this.#header('content-length') ?? '0') !== '0' || 'transfer-encoding' in this.#headers;
    const data = body === undefined ? undefined : this.#data(body, 'body');
    const isEmpty = data === undefined || (typeof data === 'object' && data !== null && Object.keys(data).length === 0);
    // A parser leaves an empty object where it has parsed nothing.
    if (isEmpty && (data === undefined || !type.includes('json') || !(wasSent || ':path' in this.#headers))) {
      if (wasSent && !this.#cut.has('body'))
        this.#notes.push('The request had a body that was not stored, since no framework had parsed it.');
      return [];
    }
    if (typeof data === 'string' && (!type.includes('json') || /^\s*[[{]/.test(data)))
      return [`--data-raw ${quoted(data)}`];
    if (type.startsWith('multipart/')) {
      this.#notes.push("Only the form's text fields were stored, and none of its files.");
      return pairsOf(data, '').map(([name, value]) => `--form-string ${quoted(`${name}=${value}`)}`);
    }
    const text = type.includes('urlencoded') ? new URLSearchParams(pairsOf(data, '')).toString() : JSON.stringify(data);
    return [`--data-raw ${quoted(text)}`];
  }

  /** A stored value as plain data. Undefined for one that is missing. */
  #data(value: Value, place: string): unknown {
    if (!isNode(value)) return value;
    if ('cut' in value && value.cut) this.#cut.add(place);
    if (value.type === 'array' || value.type === 'set')
      return value.items.map((item, at) => this.#data(item, `${place}[${at}]`));
    if (value.type === 'object')
      return Object.fromEntries(
        Object.entries(value.fields).map(([name, one]) => [name, this.#data(one, `${place}.${name}`)]),
      );
    if (value.type === 'redacted' || value.type === 'text') return this.#text(value, place);
    if ('text' in value && value.text !== undefined) return this.#text(value.text, place);
    if (value.type !== 'undefined') this.#cut.add(place);
    return undefined;
  }

  #text(value: Value | undefined, place: string): string {
    if (!isNode(value)) return String(value ?? '');
    if (value.type === 'text') return value.parts.map((part) => this.#text(part, place)).join('');
    if (value.type === 'array') return value.items.map((item) => this.#text(item, place)).join(', ');
    (value.type === 'redacted' ? this.#masked : this.#cut).add(place);
    return value.type === 'redacted' ? PLACEHOLDER : '';
  }
}

/** Node.js reads each byte of a header as a character. */
function asSent(header: string): string {
  const text = Buffer.from(header, 'latin1').toString();
  return Buffer.from(text).toString('latin1') === header ? text : header;
}

/** A form's fields, named as `qs` reads them: `a=1&a=2` for a list, and `a[b]=1` for an object. */
function pairsOf(data: unknown, name: string): [string, string][] {
  if (typeof data !== 'object' || data === null) return data === undefined ? [] : [[name, String(data ?? '')]];
  const isFlatList =
    Array.isArray(data) && (data.length > 1 || name.endsWith('[]')) && data.every((item) => typeof item !== 'object');
  return Object.entries(data).flatMap(([key, item]) =>
    pairsOf(item, isFlatList ? name : name ? `${name}[${key}]` : key),
  );
}

/** Quotes a word. A character that could control a terminal is left to `printf`, and so is never printed as it is. */
function quoted(word: string): string {
  if (/^[A-Z]+$/.test(word)) return word;
  const escaped = (character: string): string => {
    if (character === "'") return `'\\''`;
    if (character === '\n' || visible(character) === character) return character;
    const octal = [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
    return `'"$(printf '${octal}')"'`;
  };
  return `'${word.replace(/[^ -&(-~]/gu, escaped)}'`;
}
