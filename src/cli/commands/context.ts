import type { Command } from 'commander';
import type { Terminal } from '../output/terminal.js';

/** What a command's `declare` is given. */
export interface CommandContext {
  program: Command;
  terminal: Terminal;
  /** Sets the exit status. */
  done(status: number): void;
}
