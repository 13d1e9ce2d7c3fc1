import type { Provider } from '../../providers/provider.js';
import type { Incident } from '../../record/incident.js';
import type { Formatter } from '../../render/formatter.js';
import { aFunction, check, expecting, isRegExp, listOf } from '../config/validation.js';
import type { Collector } from './collectors.js';

export interface Forwarder {
  readonly name: string;
  /** Called with each new incident once it is stored. It gets a copy of its own, and may be async. */
  forward(incident: StoredIncident): unknown;
}

export interface StoredIncident extends Incident {
  /** What the provider returned: a path, `stdout` or `stderr` for the built-in ones. */
  location: string;
}

interface Kinds {
  formatter: Formatter;
  collector: Collector;
  forwarder: Forwarder;
  provider: Provider;
}

const isPattern = (value: unknown): boolean => (typeof value === 'string' && value !== '') || isRegExp(value);
const optionalMethod = expecting('a function, if it is given', (value) => value === undefined || aFunction.test(value));
const types = listOf('classes, class names and RegExps', (type) => isPattern(type) || typeof type === 'function');

const SHAPES = {
  formatter: { formatTo: aFunction, isSupported: optionalMethod },
  collector: { frames: listOf("patterns, such as 'pg:Client.query'", isPattern), collect: aFunction },
  forwarder: { forward: aFunction },
  provider: { writeIncident: aFunction, writeSummary: aFunction, maintain: optionalMethod, close: optionalMethod },
};

/** The extensions of one kind, oldest first. A change replaces the list, so an incident in progress keeps its own. */
export class Registry<Kind extends keyof Kinds> {
  all: readonly Kinds[Kind][] = [];
  readonly #kind: Kind;
  #registrations: { extension: Kinds[Kind] }[] = [];

  constructor(kind: Kind) {
    this.#kind = kind;
  }

  /** Returns the function that removes this one registration, and says whether it was still there. */
  add(extension: Kinds[Kind]): () => boolean {
    checkExtension(this.#kind, extension);
    const registration = { extension };
    this.#set([...this.#registrations, registration]);
    return () => {
      const wasThere = this.#registrations.includes(registration);
      this.#set(this.#registrations.filter((other) => other !== registration));
      return wasThere;
    };
  }

  clear(): void {
    this.#set([]);
  }

  #set(registrations: { extension: Kinds[Kind] }[]): void {
    this.#registrations = registrations;
    this.all = registrations.map(({ extension }) => extension);
  }
}

function checkExtension(kind: keyof Kinds, extension: unknown): void {
  const needs = Object.entries(SHAPES[kind])
    .filter(([, rule]) => rule !== optionalMethod)
    .map(([field]) => field);
  const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
  check(extension, expecting(`an object with name, ${needs.join(', ')}`, isObject), `a ${kind}`);
  const fields = extension as Record<string, unknown>;
  check(
    fields.name,
    expecting('a string that is not empty', (name) => typeof name === 'string' && name !== ''),
    `a ${kind}'s name`,
  );
  const label = (field: string): string => `${field} of ${kind} "${fields.name}"`;
  for (const [field, rule] of Object.entries(SHAPES[kind])) check(fields[field], rule, label(field));
  if (kind !== 'formatter' || (fields.isSupported && fields.supportedTypes === undefined)) return;
  const isEnough = (list: unknown): boolean =>
    types.test(list) && Boolean((list as unknown[]).length || fields.isSupported);
  check(fields.supportedTypes, expecting(`${types.expected} (or give isSupported)`, isEnough), label('supportedTypes'));
}
