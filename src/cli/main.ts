import { existsSync } from 'node:fs';
import { CommanderError } from 'commander';
import { StoreError } from '../readers/reader.js';
import { CliError } from './failure.js';
import { type Io, OutputClosed, Terminal } from './output/terminal.js';
import { COMMANDS, createProgram } from './program.js';

/** The package's version, filled in by the build. */
declare const FFDC_VERSION: string;

/** The whole CLI: from arguments and streams to an exit status. */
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
    if (failure instanceof CliError) terminal.tell(failure.message, failure.details);
    else if (failure instanceof StoreError) terminal.tell(failure.message);
    else
      terminal.tell(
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
  let at = 0;
  while (/^(?:-s|--(?:store|zone|encoding|known)(?:=|$))/.test(args[at] ?? ''))
    at += /^(?:-s|--\w+)$/.test(args[at] as string) ? 2 : 1;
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
