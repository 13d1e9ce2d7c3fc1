import type { WrittenFields } from './formatter.js';
import { keysOf } from './keys.js';
import { firstItems, GETTER, ownProperty, platformProperty, property } from './reflect.js';

// Helpers for the built-in formatters.

/** About as much as a system lets a command have. The error of one that was refused may hold any amount. */
const MAX_COMMAND_LENGTH = 2 * 1024 * 1024;

export interface BuiltInFormatter {
  name: string;
  /** Shown in place of the object's own class. */
  class?: string | undefined;
  format(): WrittenFields;
}

/** Reads these properties, without running getters. */
export function dataFields(value: unknown, ...keys: string[]): WrittenFields {
  return keys.map((key) => [key, property(value, key)]);
}

export function withoutMissing(written: WrittenFields): WrittenFields {
  return written.filter(([, value]) => value !== undefined && value !== null && value !== GETTER);
}

/** Adds the own fields that the application or a subclass has set. `internal` matches the library's own fields. */
export function withOwnFields(value: object, written: WrittenFields, internal: RegExp | undefined): WrittenFields {
  if (!internal) return written;
  const added = keysOf(value).filter((key) => !internal.test(key) && !written.some(([label]) => label === key));
  const fields: WrittenFields = added.map((key) => [key, ownProperty(value, key), true]);
  return [...fields.filter(([, field]) => field !== undefined && typeof field !== 'function'), ...written];
}

/** Joins a program and its arguments into one line, since a password is recognised by its place in that line. */
export function commandOf(program: unknown, args: unknown): unknown {
  const words = firstItems(args, 1000);
  if (!words) return args;
  let room = MAX_COMMAND_LENGTH;
  const shown: string[] = [];
  for (const whole of [program, ...words]) {
    if (typeof whole !== 'string') continue;
    const word = whole.length > room ? `${whole.slice(0, room)}…` : whole;
    shown.push(/\s/.test(word) ? JSON.stringify(word) : word);
    room -= word.length;
    if (room < 0) break;
  }
  return shown.join(' ');
}

/** Picks the fields to show of an instance of a Node.js class. `owner` is that class's prototype. */
export type FieldPicker = (value: object, owner: object) => WrittenFields;

export function builtinPrototype(module: string, name: string): object | undefined {
  return (process.getBuiltinModule(module) as Record<string, { prototype: object } | undefined>)[name]?.prototype;
}

/** Reads properties of a Node.js class, getters too: a data property in one release can be a getter in the next. */
export function platformFields(value: object, owner: object, ...keys: string[]): WrittenFields {
  return keys.map((key) => [key, platformProperty(value, owner, key)]);
}
