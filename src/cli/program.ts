import { Command, Option } from 'commander';
import type { Terminal } from './output/terminal.js';

const KEY = "an id, the start of one, or part of the key's text";

/** Declares the commands. Each one's code is loaded only when it runs. `done` gets its exit status. */
export function createProgram(terminal: Terminal, version: string, done: (status: number) => void): Command {
  const { stdout, stderr } = terminal.io;
  let helpFor = 'ffdc';
  const program = new Command('ffdc')
    .description('Inspect and manage First Failure Data Capture stores.')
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
        terminal.tell(
          `${text
            .replace(/^error: /, '')
            .trim()
            .replace(/\n/g, ' ')}. See "${helpFor} --help".`.replace('?).', '?)'),
        ),
    });
  examples(program, 'ffdc', 'ffdc show Orders.place', 'ffdc tail --since 1h', 'kubectl logs app | ffdc summary -');
  program.addHelpText(
    'after',
    '\nThe store is --store <path>, else FFDC_LOG, else ./ffdc, else ./logs/ffdc.\nIt may be a directory, a file, or an IBM Liberty or WebSphere ffdc directory.',
  );
  const withArguments = <Flags extends { store?: string[] }>(paths: string[], flags: Flags): Flags => ({
    ...flags,
    store: [...(flags.store ?? []), ...paths],
  });

  const summary = reading(
    program.command('summary [stores...]').description('list the failures (the default command)'),
  );
  filtering(summary)
    .optionsGroup('Output:')
    .option('--sort <by>', 'count (default), first, last or source')
    .option('--limit <n>', 'only the top n entries')
    .option('--json', 'print {"entries": [...]}')
    .addOption(new Option('--csv', 'print CSV for a spreadsheet').conflicts('json'))
    .option('-o, --output <file>', 'write to a file')
    .addOption(new Option('--watch', 'keep the table live').conflicts(['csv', 'check', 'output']))
    .option('--check', 'exit 1 if any entry is left, for CI')
    .action(async (paths, flags) =>
      done(await (await import('./commands/summary.js')).summary(withArguments(paths, flags), terminal)),
    );
  examples(summary, 'ffdc summary --since 2h --sort last', 'ffdc summary --new-in 2.4.0 --unknown');

  const show = marking(
    reading(program.command('show').argument('<key>', KEY).description("print a key's newest incident")),
  )
    .optionsGroup('Output:')
    .option('--first', 'the first incident instead')
    .addOption(new Option('--all', 'every incident, oldest first').conflicts('first'))
    .option('--json', 'print one record a line')
    .addOption(new Option('--markdown', 'print it ready for a ticket').conflicts('json'))
    .addOption(new Option('--raw', 'print the original text').conflicts(['json', 'markdown']))
    .option('-o, --output <file>', 'write to a file')
    .action(async (key, flags) => done(await (await import('./commands/show.js')).show(key, flags, terminal)));
  examples(show, 'ffdc show 3fa9', 'ffdc show Orders.place:charge --markdown');

  const tail = filtering(reading(program.command('tail [stores...]').description('print new incidents as they come')))
    .optionsGroup('Output:')
    .option('-n, --lines <n>', 'earlier incidents first (default: 5; 0 with --json)')
    .option('--full', 'print each incident whole')
    .addOption(new Option('--json', 'print one record a line').conflicts('full'))
    .action(async (paths, flags) =>
      done(await (await import('./commands/tail.js')).tail(withArguments(paths, flags), terminal)),
    );
  examples(tail, 'ffdc tail --source Orders --full', 'kubectl logs -f app | ffdc tail -');

  const unblock = storeOption(
    program.command('unblock').argument('[key]', KEY).description('have running processes capture a key again'),
  )
    .option('--all', 'every key')
    .option('--no-wait', 'do not wait up to 3 seconds for the answers')
    .option('--control <file>', "a stream's control file (default: FFDC_CONTROL)")
    .action(async (key, flags) => done(await (await import('./commands/unblock.js')).unblock(key, flags, terminal)));
  examples(unblock, 'ffdc unblock Orders.place:charge', 'ffdc unblock --all --store /var/log/shop/ffdc');

  const similar = reading(
    program.command('similar').argument('<key>', KEY).description('rank the other keys by likeness, and say why'),
  )
    .optionsGroup('Output:')
    .option('--limit <n>', 'only the top n keys (default: 10)')
    .option('--json', 'print {"similar": [...]}')
    .action(async (key, flags) => done(await (await import('./commands/similar.js')).similar(key, flags, terminal)));
  examples(similar, 'ffdc similar 3fa9 -s ./ffdc -s last-year.jsonl.gz');

  const known = program.command('known').description('add, list or remove known problems');
  marking(
    reading(known.command('add').argument('<key>', KEY).description("record a key's incident as a known problem")),
  )
    .requiredOption('--note <text>', 'what is known about it')
    .option('--url <link>', 'its ticket')
    .action(async (key, flags) => done(await (await import('./commands/known.js')).addKnown(key, flags, terminal)));
  marking(known.command('list').description('list the known problems'))
    .option('--json', 'print {"problems": [...]}')
    .addOption(ignoredStore())
    .action(async (flags) => done(await (await import('./commands/known.js')).listKnown(flags, terminal)));
  marking(known.command('remove').argument('<key>', KEY).description('forget a known problem'))
    .addOption(ignoredStore())
    .action(async (key, flags) => done(await (await import('./commands/known.js')).removeKnown(key, flags, terminal)));
  examples(known, 'ffdc known add 3fa9 --note "Pool too small" --url https://example.com/42');

  const exporting = filtering(
    reading(program.command('export [stores...]').description('write entries and incidents to one file, redacted')),
  )
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'write to a file, zipped if it ends in .gz')
    .action(async (paths, flags) =>
      done(await (await import('./commands/export.js')).exportStore(withArguments(paths, flags), terminal)),
    );
  examples(exporting, 'ffdc export --since yesterday -o outage.jsonl.gz');

  const prune = storeOption(program.command('prune').description('delete incidents from a directory; the counts stay'))
    .option('--older-than <when>', 'those older than a span (30d) or a date')
    .option('--max-size <size>', 'as many as it takes to fit a size (64MiB)')
    .option('--key <key>', "only this key's; with no other flag, all of them")
    .option('--dry-run', 'say what would go, and delete nothing')
    .action(async (flags) => done(await (await import('./commands/prune.js')).prune(flags, terminal)));
  examples(prune, 'ffdc prune --older-than 30d --dry-run');

  const run = program
    .command('run <command...>')
    .description('run a command and capture its uncaught errors')
    .usage('[options] -- <command...>')
    .option('-s, --store <path>', 'where to write (default: FFDC_LOG, else ./ffdc/)')
    .passThroughOptions()
    .action(async (command, flags) => done(await (await import('./commands/run.js')).run(command, flags, terminal)));
  examples(run, 'ffdc run -- node server.js', 'ffdc run -- npm test && ffdc summary --check');
  return program;
}

function storeOption(command: Command): Command {
  return command.option(
    '-s, --store <path>',
    'a store, or - for standard input; repeatable',
    (path: string, paths: string[] = []) => [...paths, path],
  );
}

/** So that one alias or script can pass `--store` to every command. */
function ignoredStore(): Option {
  return new Option('-s, --store <path>').hideHelp();
}

function reading(command: Command): Command {
  return storeOption(command)
    .option('--zone <name>', "IANA zone for an IBM store's ambiguous times")
    .option('--date-order <o>', 'dmy, mdy or ymd, if its file names do not tell')
    .option('--encoding <name>', 'if not UTF-8, UTF-16 or Windows-1252');
}

function marking(command: Command): Command {
  return command.option('--known <file>', 'known problems (FFDC_KNOWN, ./ffdc-known.json)');
}

function filtering(command: Command): Command {
  return marking(command)
    .optionsGroup('Filters, which combine:')
    .option('--source <text>', 'the source contains this')
    .option('--probe <text>', 'the probe is this; * is a wildcard')
    .option('--exception <text>', 'the exception contains this')
    .option('--grep <pattern>', 'text or a RegExp in the key or message')
    .option('--since <when>', '2h, yesterday, a date or an ISO time')
    .option('--until <when>', 'the same')
    .option('--min-count <n>', 'seen at least n times')
    .option('--app-version <v>', 'seen in this version')
    .option('--new-in <v>', 'seen in this version and no other')
    .option('--unknown', 'not a known problem');
}

function examples(command: Command, ...lines: string[]): void {
  command.addHelpText('after', `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`);
}
