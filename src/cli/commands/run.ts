import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { sep } from 'node:path';
import { destinationOf } from '../../providers/destination.js';
import { DEFAULT_MODE, makeDirectory } from '../../providers/files.js';
import { cannot } from '../failure.js';
import { examples } from '../flags/shared.js';
import type { Terminal } from '../output/terminal.js';
import type { Context } from './context.js';

const PASSED_ON = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;

export function declare({ program, terminal, done }: Context): void {
  const command = program
    .command('run <command...>')
    .description('run a command and capture its uncaught errors')
    .usage('[options] -- <command...>')
    .option('-s, --store <path>', 'where to write (default: FFDC_LOG, else ./ffdc/)')
    .passThroughOptions()
    .action(async (words, flags) => done(await run(words, flags, terminal)));
  examples(command, 'ffdc run -- node server.js', 'ffdc run -- npm test && ffdc summary --check');
}

/** Runs a command with `ffdc/register` loaded into it and into every Node.js process that it starts. */
async function run([command = '', ...args]: string[], flags: { store?: string }, terminal: Terminal): Promise<number> {
  const { env, stdin } = terminal.io;
  const register = JSON.stringify(createRequire(import.meta.url).resolve('./integrations/register.js'));
  const childEnv = {
    ...env,
    FFDC_LOG: storeFor(flags.store ?? (env.FFDC_LOG || './ffdc/')),
    NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} --require ${register}`.trim(),
  };

  // The terminal sends Ctrl-C and Ctrl-\ to the command itself. A second one would tell many programs to skip their clean-up.
  const isFromKeyboard = (signal: string): boolean =>
    stdin.isTTY === true && (signal === 'SIGINT' || signal === 'SIGQUIT');
  const passOn = (signal: NodeJS.Signals): void => void (isFromKeyboard(signal) || child.kill(signal));
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const child = spawn(command, args, { stdio: 'inherit', env: childEnv });
  const [status, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((resolve) => {
    child.on('exit', (...result) => resolve(result));
    child.on('error', ({ code, message }: NodeJS.ErrnoException) => {
      terminal.tell(
        `Cannot run ${command}: ${code === 'ENOENT' ? 'no such command. Check its name, and PATH' : message}.`,
      );
      resolve([code === 'ENOENT' ? 127 : 126, null]);
    });
  });
  for (const name of PASSED_ON) process.off(name, passOn);
  if (signal === null) return status ?? 1;
  // Ending the same way tells a shell or supervisor the truth. SIGUSR1 would only start the inspector.
  if (signal !== 'SIGUSR1') process.kill(process.pid, signal);
  return 128 + constants.signals[signal];
}

/** Absolute, so that children in other directories share it; and made now, so that a clean run leaves an empty store. */
function storeFor(log: string): string {
  const destination = destinationOf(log, '.');
  if (!('path' in destination)) return log;
  if (destination.kind === 'file') return destination.path;
  try {
    makeDirectory(destination.path, { mode: DEFAULT_MODE, durable: false });
  } catch (failure) {
    throw cannot(`create the store ${log}`, failure);
  }
  return destination.path + sep;
}
