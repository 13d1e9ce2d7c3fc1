import { constants as access, accessSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { sep } from 'node:path';
import { destinationOf } from '../../providers/destination.js';
import { makeDirectory } from '../../providers/files.js';
import { parseWatcherNames } from '../../record/watcher-names.js';
import { UsageError } from '../failure.js';
import { addExamples } from '../flags/shared.js';
import type { Terminal } from '../output/terminal.js';
import { declaredFileOptions, declaredLog } from '../query/declared-options.js';
import type { CommandContext } from './context.js';

interface RunFlags {
  store?: string;
  auto?: boolean;
  without?: string;
}

type ChildExit = [status: number | null, signal: NodeJS.Signals | null];

export function declare({ program, terminal, done }: CommandContext): void {
  const command = program
    .command('run <command...>')
    .description('run a command and capture its failures')
    .usage('[options] -- <command...>')
    .option('-s, --store <path>', 'where to write (default: FFDC_LOG, else ./ffdc/)')
    .option('--auto', 'also handled errors, locals, stalls and deaths')
    .option(
      '--without <watchers>',
      'with --auto: leave these out, such as locals,stalls',
      (list: string, before = '') => `${before},${list}`,
    )
    .passThroughOptions()
    .action(async (words, flags) => done(await run(words, flags, terminal)));
  addExamples(command, 'ffdc run --auto -- npm start', 'ffdc run -- npm test && ffdc summary --check');
}

/** Runs a command with `ffdc/register` or `ffdc/auto` loaded into it and into every Node.js process that it starts. */
async function run(words: string[], flags: RunFlags, terminal: Terminal): Promise<number> {
  const { env, stdin } = terminal.io;
  const entry = flags.auto ? '../auto/index.js' : '../integrations/register.js';
  const preload = JSON.stringify(createRequire(import.meta.url).resolve(entry));
  const log = storeFor(flags.store ?? (env.FFDC_LOG || declaredLog() || './ffdc/'), terminal);
  const deaths = flags.auto ? new (await import('./run-deaths.js')).RunDeaths(log, terminal) : undefined;
  const childEnv = {
    ...env,
    ...withoutVariable(flags, env),
    ...deaths?.env,
    FFDC_LOG: log,
    NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} --require ${preload}`.trim(),
  };

  const [{ default: spawn }, { SignalRelay }, { SystemdHandover }] = await Promise.all([
    import('cross-spawn'),
    import('./run-signals.js'),
    import('./run-systemd.js'),
  ]);
  const systemd = new SystemdHandover(env);
  const [command = '', ...args] = systemd.commandLine(words, (text) => terminal.warn(text));
  const relay = new SignalRelay(stdin.isTTY === true);
  // `spawn` reports some failures to start as an 'error' event and throws others. The promise catches both.
  const [status, signal] = await new Promise<ChildExit>((resolve, reject) => {
    // On Windows, Node's own `spawn` does not start a command such as npm, which is a batch file there.
    const child = spawn(command, args, { stdio: [0, 1, 2, ...systemd.sockets], env: childEnv });
    relay.follow(child);
    systemd.closeSockets();
    child.on('exit', (...exit) => resolve(exit));
    // A command that may not be signalled, such as sudo, still runs.
    child.on('error', (failure: NodeJS.ErrnoException) => failure.syscall === 'kill' || reject(failure));
  }).catch(({ code, message }: NodeJS.ErrnoException): ChildExit => {
    const isMissing = code === 'ENOENT' || code === 'ENOTDIR' || command === '';
    terminal.inform(`Cannot run ${command}: ${isMissing ? 'no such command. Check its name, and PATH' : message}.`);
    return [isMissing ? 127 : 126, null];
  });
  relay.stop();
  deaths?.recordDeaths(relay.command?.pid, status, signal);
  if (signal === null) return status ?? 1;
  // ffdc ends by the command's signal, so that a shell or supervisor sees how the command ended.
  process.kill(process.pid, signal);
  return 128 + constants.signals[signal];
}

/** Makes `FFDC_WITHOUT` for the command. A misspelt watcher is refused: it may be `locals`, meant to keep data out. */
function withoutVariable({ auto, without }: RunFlags, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  if (!auto && without !== undefined) throw new UsageError('--without leaves out watchers of --auto. Add --auto.');
  if (!auto) return {};
  const names = Object.entries({ '--without': without, FFDC_WITHOUT: env.FFDC_WITHOUT }).flatMap(
    ([origin, list = '']) => {
      const { names, problem } = parseWatcherNames(list);
      if (problem) throw new UsageError(`${origin}: ${problem}.`);
      return names;
    },
  );
  return names.length > 0 ? { FFDC_WITHOUT: names.join(',') } : {};
}

/**
 * Makes the store's path absolute, so that children in other directories share it. A directory is created at once, so
 * that a run without failures leaves an empty store. If it cannot be written, the command must run all the same.
 */
function storeFor(log: string, terminal: Terminal): string {
  const destination = destinationOf(log, '.');
  if (!('path' in destination)) return log;
  if (destination.warning) terminal.warn(`The store ${destination.warning}`);
  if (destination.kind === 'file') return destination.path;
  try {
    makeDirectory(destination.path, declaredFileOptions());
    accessSync(destination.path, access.W_OK);
  } catch (failure) {
    terminal.warn(`cannot write to the store ${log}: ${(failure as Error).message}. Incidents go to standard error.`);
    return 'stderr';
  }
  return destination.path + sep;
}
