import { type Command, Option } from 'commander';

export const KEY_HELP = "an id, the start of one, or part of the key's text";

export function addStoreFlag(command: Command): Command {
  return command.option(
    '-s, --store <path>',
    'a store, or - for standard input; repeatable',
    (path: string, paths: string[] = []) => [...paths, path],
  );
}

/** A hidden `--store` for commands that read no store, so that one alias or script can pass it to every command. */
export function ignoredStore(): Option {
  return new Option('-s, --store <path>').hideHelp();
}

/** Adds the flags that name stores and say how to read them. These may also come before the command's name. */
export function addReadingFlags(command: Command): Command {
  return addStoreFlag(command)
    .option('--zone <name>', 'the IANA zone of times that name none, or no sure one')
    .option('--date-order <o>', 'dmy, mdy or ymd, for a date such as 3/5/26')
    .option('--encoding <name>', 'if not UTF-8, UTF-16 or Windows-1252');
}

export function addKnownFlag(command: Command): Command {
  return command.option('--known <file>', 'known problems (FFDC_KNOWN, ./ffdc-known.json)');
}

export function addFilterFlags(command: Command): Command {
  return addKnownFlag(command)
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
    .option('--unknown', 'not a known problem, or one that has regressed');
}

export function redactFlag(): Option {
  return new Option('--redact <names>', 'mask these fields, and their values everywhere').argParser(
    (names: string, earlier: string[] = []) => [...earlier, names],
  );
}

export function addExamples(command: Command, ...lines: string[]): void {
  command.addHelpText('after', `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`);
}

/** Adds the stores that were given as arguments to those given with `--store`. */
export function withStores<Flags extends { store?: string[] }>(paths: string[], flags: Flags): Flags {
  return { ...flags, store: [...(flags.store ?? []), ...paths] };
}
