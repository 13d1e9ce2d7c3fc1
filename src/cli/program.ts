import { Command } from 'commander';
import type { CommandContext } from './commands/context.js';

import { addExamples } from './flags/shared.js';
import type { Terminal } from './output/terminal.js';

/** Loads each command's module. The help lists the commands in this order. */
export const COMMANDS: Record<string, () => Promise<{ declare(context: CommandContext): void }>> = {
  summary: () => import('./commands/summary.js'),
  show: () => import('./commands/show.js'),
  tail: () => import('./commands/tail.js'),
  status: () => import('./commands/status.js'),
  unblock: () => import('./commands/unblock.js'),
  similar: () => import('./commands/similar.js'),
  known: () => import('./commands/known.js'),
  report: () => import('./commands/report.js'),
  export: () => import('./commands/export.js'),
  prune: () => import('./commands/prune.js'),
  run: () => import('./commands/run.js'),
};

/** Makes the Commander program. It loads only the `wanted` command, or all of them for the help or a misspelt name. */
export async function createProgram(
  wanted: string,
  version: string,
  terminal: Terminal,
  done: CommandContext['done'],
): Promise<Command> {
  const { stdout, stderr } = terminal.io;
  let helpFor = 'ffdc';
  const program = new Command('ffdc')
    .description('First Failure Data Capture: record failures in depth, and see their causes.')
    .version(version, '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', "a command's flags and examples")
    .usage('[command] [options]')
    .enablePositionalOptions()
    .exitOverride()
    .hook('preSubcommand', (_, command) => {
      helpFor = `ffdc ${command.name()}`;
    })
    .configureHelp({
      subcommandTerm: (command) =>
        [
          command.name(),
          ...command.registeredArguments.filter(({ required }) => required).map((argument) => `<${argument.name()}>`),
        ].join(' '),
    })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text) =>
        terminal.inform(
          `${text
            .replace(/^error: /, '')
            .trim()
            .replace(/\.$/, '')
            .replace(/\n/g, ' ')}. See "${helpFor} --help".`.replace('?).', '?)'),
        ),
    });
  addExamples(
    program,
    'ffdc run --auto -- npm start',
    'ffdc',
    'ffdc show Orders.place',
    'ffdc tail --since 1h',
    'kubectl logs app | ffdc summary -',
  );
  program.addHelpText(
    'after',
    '\nThe store is --store <path>, else FFDC_LOG, else the one that package.json\nnames, else ./ffdc, else ./logs/ffdc. It may be a directory, a log or an export\nof one, a zip or tar, or an IBM Liberty or WebSphere ffdc directory.',
  );
  for (const [name, load] of Object.entries(COMMANDS))
    if (name === wanted || !Object.hasOwn(COMMANDS, wanted)) (await load()).declare({ program, terminal, done });
  return program;
}
