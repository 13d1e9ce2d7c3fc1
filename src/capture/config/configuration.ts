import { resolve } from 'node:path';
import { currentDirectory } from './application.js';
import { checkOptions, type Options, settingsOf } from './options.js';
import { ProcessFacts } from './process-facts.js';

/** Changing one of these options reopens the provider, under a new writer id. */
const PROVIDER_OPTIONS: (keyof Options)[] = ['log', 'format', 'control', 'mode', 'durable', 'retention', 'app'];

const VARIABLES = { log: 'FFDC_LOG', format: 'FFDC_FORMAT', control: 'FFDC_CONTROL' } as const;

/** The options that one instance has been given so far. */
export class Configuration {
  facts: ProcessFacts = new ProcessFacts(settingsOf({}));
  /** The directory that a relative `log` is taken from. */
  base = '/';
  #given: Options = {};
  #defaults: Options = {};
  #options: Options = {};

  /** Throws if an option is wrong. Returns whether the built-in provider must be reopened. */
  change(options: unknown): boolean {
    checkOptions(options);
    const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
    if (given.control !== undefined) given.control = resolve(currentDirectory(), given.control);
    this.#given = { ...this.#given, ...given };
    return this.#apply(given.log === undefined ? this.base : currentDirectory());
  }

  /** Like `change`, for options that the environment and `change` override. Their paths are relative to `base`. */
  changeDefaults(options: unknown, base: string): boolean {
    checkOptions(options);
    const defaults = { ...this.#defaults, ...options };
    if (defaults.control !== undefined) defaults.control = resolve(base, defaults.control);
    if (defaults.app?.root !== undefined) defaults.app = { ...defaults.app, root: resolve(base, defaults.app.root) };
    for (const [name, variable] of Object.entries(VARIABLES))
      if (process.env[variable]) delete defaults[name as keyof typeof VARIABLES];
    this.#defaults = defaults;
    return this.#apply(this.#given.log === undefined && options.log !== undefined ? base : this.base);
  }

  #apply(base: string): boolean {
    const merged = { ...this.#defaults, ...this.#given };
    const isMoved =
      base !== this.base ||
      PROVIDER_OPTIONS.some((name) => JSON.stringify(merged[name]) !== JSON.stringify(this.#options[name]));
    this.facts = new ProcessFacts(settingsOf(merged));
    [this.#options, this.base] = [merged, base];
    return isMoved;
  }
}
