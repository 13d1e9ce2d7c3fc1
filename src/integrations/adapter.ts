import type { Ffdc } from '../capture/api.js';
import { checkFields, expecting, type Rule } from '../capture/config/validation.js';
import { type Internals, internalsOf } from '../capture/internals.js';
import { ffdc } from '../index.js';
import { completed } from './older-instance.js';

export interface AdapterOptions {
  /** The instance to capture with. Default: the process-wide one. */
  ffdc?: Ffdc;
}

const anInstance = expecting(
  'the ffdc export, or an instance from createFfdc()',
  (value) => internalsOf(value) !== undefined,
);

/** Checks an adapter's options, and returns the instance that they choose. */
export function adapt(
  options: AdapterOptions,
  rules: Record<string, Rule> = {},
): { instance: Ffdc; internals: Internals } {
  checkFields(options, { ...rules, ffdc: anInstance }, 'option');
  const instance = options.ffdc ?? ffdc;
  return { instance, internals: completed(instance, internalsOf(instance) as Internals) };
}
