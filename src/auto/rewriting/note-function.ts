import { NOTE_FUNCTION } from './plan.js';

export type NoteFunction = (error: unknown, point: number, ...values: unknown[]) => unknown;

/** Gives rewritten code its function. A script's top-level `let` is seen by all code, but is no property of `globalThis`. */
export function defineNoteFunction(note: NoteFunction): void {
  const define: (value: NoteFunction) => void = process
    .getBuiltinModule('node:vm')
    .runInThisContext(`let ${NOTE_FUNCTION}; (value) => { ${NOTE_FUNCTION} = value; }`);
  define(note);
}
