import { resolve } from 'node:path';
import { currentDirectory } from './application.js';
import { checkOptions, type Options, settingsOf } from './options.js';
import { ProcessFacts } from './process-facts.js';

/** A change to any of these makes a new writer. */
const PROVIDER_OPTIONS: (keyof Options)[] = ['log', 'format', 'control', 'mode', 'durable', 'retention', 'app'];

/** The options that one instance has been given so far. */
export class Configuration {
  facts: ProcessFacts = new ProcessFacts(settingsOf({}));
  /** The directory that a relative `log` is taken from. */
  base = '/';
  #options: Options = {};

  /** Throws if an option is wrong. Returns whether the built-in provider has to be opened anew. */
  change(options: unknown): boolean {
    checkOptions(options);
    const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
    if (given.control !== undefined) given.control = resolve(currentDirectory(), given.control);
    const base = given.log === undefined ? this.base : currentDirectory();
    const merged = { ...this.#options, ...given };
    const isMoved =
      base !== this.base ||
      PROVIDER_OPTIONS.some((name) => JSON.stringify(merged[name]) !== JSON.stringify(this.#options[name]));
    this.facts = new ProcessFacts(settingsOf(merged));
    [this.#options, this.base] = [merged, base];
    return isMoved;
  }
}
