import type { Provider } from '../../providers/provider.js';
import type { Configuration } from '../config/configuration.js';
import { Registry } from '../extensions/registry.js';
import type { Warnings } from '../warnings.js';
import { type OpenedProvider, openProvider } from './open-provider.js';
import { StoreWriter } from './store-writer.js';

/** Chooses the last registered provider, or else the built-in one. Calls `onChange` when the choice may differ. */
export class ProviderChoice {
  /** Absent until the instance is first used, so that an import does no I/O. */
  opened: OpenedProvider | undefined;
  readonly #registered = new Registry('provider');
  readonly #configuration: Configuration;
  readonly #warnings: Warnings;
  readonly #onChange: () => void;

  constructor(configuration: Configuration, warnings: Warnings, onChange: () => void) {
    this.#configuration = configuration;
    this.#warnings = warnings;
    this.#onChange = onChange;
  }

  get current(): Provider | undefined {
    return this.#registered.all.at(-1) ?? this.opened?.provider;
  }

  /** Opens the built-in provider that the settings choose now. */
  open(): void {
    this.opened = openProvider(this.#configuration.facts.settings, this.#configuration.base, this.#warnings);
    this.#onChange();
  }

  register(provider: Provider): () => void {
    const remove = this.#registered.add(provider);
    if (this.opened) this.#onChange();
    return () => {
      if (!remove()) return;
      if (this.opened) this.#onChange();
      if (!this.#registered.all.includes(provider)) this.#close(provider);
    };
  }

  newWriter(): StoreWriter | undefined {
    const { current, opened } = this;
    if (!current || !opened) return undefined;
    return new StoreWriter(current, {
      label: current === opened.provider ? opened.label : `provider "${current.name}"`,
      format: opened.format,
      warnings: this.#warnings,
      newIdentity: () => this.#configuration.facts.newWriter(),
    });
  }

  close(): void {
    const providers = new Set(this.#registered.all);
    this.#registered.clear();
    this.opened = undefined;
    for (const provider of providers) this.#close(provider);
  }

  #close(provider: Provider): void {
    this.#warnings.contain(`Closing provider "${provider.name}"`, () => provider.close?.());
  }
}
