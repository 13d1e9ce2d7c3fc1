import { existsSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { StoreError } from '../readers/reader.js';
import { CliError } from './failure.js';
import { addKnownFlag, addReadingFlags } from './flags/shared.js';
import { type Io, OutputClosed, Terminal } from './output/terminal.js';
import { COMMANDS, createProgram } from './program.js';

/** The package's version, filled in by the build. */
declare const FFDC_VERSION: string;

/** Runs the CLI with these arguments and streams, and returns the exit status. */
export async function main(args: readonly string[], io: Io): Promise<number> {
  const terminal = new Terminal(io);
  let status = 0;
  try {
    await terminal.chooseStyle();
    const ordered = commandFirst(args, Object.keys(COMMANDS));
    const program = await createProgram(ordered[0] ?? '', FFDC_VERSION, terminal, (result) => {
      status = result;
    });
    await program.parseAsync(ordered, { from: 'user' });
    return status;
  } catch (failure) {
    if (failure instanceof OutputClosed) return 0;
    if (failure instanceof CommanderError) return failure.exitCode === 0 ? 0 : 2;
    if (failure instanceof CliError) terminal.inform(failure.message, failure.details);
    else if (failure instanceof StoreError) terminal.inform(failure.message);
    else
      terminal.inform(
        `unexpected failure, which is a bug in ffdc: ${failure}`,
        (failure as Error).stack?.split('\n').slice(1, 6),
      );
    return failure instanceof CliError ? failure.status : 1;
  } finally {
    terminal.endWarnings();
    terminal.endProgress();
  }
}

/** Allows `ffdc -s path show key`, and makes `summary` the default without taking a misspelt command for a store. */
function commandFirst(args: readonly string[], commands: readonly string[]): string[] {
  const at = countLeadingFlags(args);
  const word = args[at];
  if (word !== undefined && commands.includes(word)) {
    const end = at + (word === 'known' ? 2 : 1);
    return [...args.slice(at, end), ...args.slice(0, at), ...args.slice(end)];
  }
  const isForProgram =
    word !== undefined &&
    (/^(?:-[hvV]|--help|--version|help)$/.test(word) || (/^[a-z]+$/i.test(word) && !existsSync(word)));
  return isForProgram ? [word === '-V' ? '-v' : word, ...args.slice(at + 1)] : ['summary', ...args];
}

/** How many of the first arguments are shared flags, which may come before the command, or their values. */
function countLeadingFlags(args: readonly string[]): number {
  if (!args[0]?.startsWith('-')) return 0;
  const { options } = addKnownFlag(addReadingFlags(new Command()));
  for (let at = 0; ; ) {
    // The value is attached in `--store=path` and in `-spath`.
    const [, flag = '', attached] = /^(--[^=]+|-.)(.*)/s.exec(args[at] ?? '') ?? [];
    const option = options.find(({ long, short }) => flag === long || flag === short);
    if (!option) return at;
    at += option.required && !attached ? 2 : 1;
  }
}
