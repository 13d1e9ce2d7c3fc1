import { contents } from '../support/files.js';

/** A function that fails on `'FR'`. With `typed` it is TypeScript. */
export const cost = (typed = false) =>
  `function cost(country${typed ? ': string' : ''}) { const rate = new Map().get(country); return rate.base; }`;

/** Has `cost` fail and logs the error, by when only rewriting can tell the variables. */
export const FAIL = "try { cost('FR'); } catch (error) { console.error(error); }";

/** An expression for whether a function runs with insertions. Another realm's `toString` shows them. */
export const isRewritten = (name) =>
  `process.getBuiltinModule('vm').runInNewContext('Function.prototype.toString').call(${name}).includes('$' + 'ffdc')`;

export const TELL = `${cost()} console.log(${isRewritten('cost')});`;

/** The variables of the first frame of each error in a store. */
export function firstLocals(store) {
  return Object.entries(contents(store))
    .filter(([path]) => /incident_[^/\\]*\.json$/.test(path))
    .map(([, text]) => JSON.parse(text).error.frames[0].locals);
}
