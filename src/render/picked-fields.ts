import type { Written } from './formatter.js';
import { firstItems, GETTER, ownProperty, platformProperty, property } from './reflect.js';

// What the built-in formatters are made of.

export interface BuiltIn {
  name: string;
  /** Shown in place of the object's own class. */
  class?: string | undefined;
  format(): Written;
}

export function data(value: unknown, ...keys: string[]): Written {
  return keys.map((key) => [key, property(value, key)]);
}

export function present(written: Written): Written {
  return written.filter(([, value]) => value !== undefined && value !== null && value !== GETTER);
}

/** What an application's subclass or code has added is the very state that matters. `internal` names the rest. */
export function withOwnFields(value: object, written: Written, internal: RegExp | undefined): Written {
  if (!internal) return written;
  const added = Object.keys(value).filter((key) => !internal.test(key) && !written.some(([label]) => label === key));
  const fields: Written = added.map((key) => [key, ownProperty(value, key), true]);
  return [...fields.filter(([, field]) => field !== undefined && typeof field !== 'function'), ...written];
}

/** A password in a command shows by its place in the line, so the arguments are joined into one. */
export function commandOf(program: unknown, args: unknown): unknown {
  const words = firstItems(args, 1000);
  if (!words) return args;
  return [program, ...words]
    .filter((word) => typeof word === 'string')
    .map((word) => (/\s/.test(word) ? JSON.stringify(word) : word))
    .join(' ');
}

/** Picks the few fields that matter from a class of the platform's. `owner` is that class's prototype. */
export type Pick = (value: object, owner: object) => Written;

export function builtinPrototype(module: string, name: string): object | undefined {
  return (process.getBuiltinModule(module) as Record<string, { prototype: object } | undefined>)[name]?.prototype;
}

/** A field that is plain data in one Node.js release can be an accessor in the next, so either is read. */
export function platform(value: object, owner: object, ...keys: string[]): Written {
  return keys.map((key) => [key, platformProperty(value, owner, key)]);
}
