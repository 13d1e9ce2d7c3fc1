import { dirname } from 'node:path';
import { newRequest, sendRequest } from '../../control/send.js';
import { counted, visible } from '../../print/text.js';
import { KEY_ID } from '../../record/key.js';
import { CliError, cannot, UsageError } from '../failure.js';
import { addExamples, addStoreFlag, KEY_HELP } from '../flags/shared.js';
import type { Terminal } from '../output/terminal.js';
import { Acknowledgements } from '../query/acknowledgements.js';
import { findKey } from '../query/find-key.js';
import { StoreContents } from '../query/store-contents.js';
import { hasStore } from '../query/store-paths.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import { type WritableTarget, writableTargets } from '../query/writable-stores.js';
import type { CommandContext } from './context.js';

interface UnblockFlags extends StoreFlags {
  all?: boolean;
  wait: boolean;
  control?: string;
}

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addStoreFlag(
    program.command('unblock').argument('[key]', KEY_HELP).description('have running processes capture a key again'),
  )
    .option('--all', 'every key')
    .option('--no-wait', 'do not wait up to 3 seconds for the answers')
    .option('--control <file>', "a stream's control file (default: FFDC_CONTROL)")
    .action(async (key, flags) => done(await unblock(key, flags, terminal)));
  addExamples(command, 'ffdc unblock Orders.place:charge', 'ffdc unblock --all --store /var/log/shop/ffdc');
}

async function unblock(query: string | undefined, flags: UnblockFlags, terminal: Terminal): Promise<number> {
  if ((query === undefined) === !flags.all)
    throw new UsageError('Name one key, or give --all: "ffdc unblock <key>" or "ffdc unblock --all".');
  const control = flags.control ?? (terminal.io.env.FFDC_CONTROL || undefined);
  const { targets, key } = await findTargets(query, flags, control, terminal);
  const request = newRequest(key?.id);
  const answers = flags.wait ? await Acknowledgements.open(request.request, targets, control, terminal) : undefined;

  const files = targets.map(({ controlFile, path }) => ({ file: controlFile, like: path }));
  if (control !== undefined) files.push({ file: control, like: dirname(control) });
  for (const { file, like } of files) {
    await sendRequest(file, request, like).catch((failure) => Promise.reject(cannot(`write to ${file}`, failure)));
  }
  const what = visible(key?.key ?? 'all keys');
  if (!answers) {
    await terminal.print([`Asked running processes to unblock ${what}.`]);
    return 0;
  }

  const { applied, unanswered } = await answers.wait();
  const names = unanswered.slice(0, 10).map(({ host, pid }) => `pid ${pid} on ${host}`);
  if (applied === 0 && unanswered.length > 0) {
    const hint =
      'The request stays in the control file, for a process that is only busy. One that writes to a stream needs FFDC_CONTROL.';
    throw new CliError(
      `${counted(unanswered.length, 'running process', 'running processes')} did not answer within 3 seconds. ${hint}`,
      names,
    );
  }
  if (unanswered.length > 0) terminal.warn(`no answer yet from ${names.join(', ')}.`);
  await terminal.print([
    applied === 0
      ? 'No running process uses this store. A new one captures every key afresh.'
      : `${counted(applied, 'running process', 'running processes')} applied the request to unblock ${what}.`,
  ]);
  return 0;
}

/** A stream's control file can be used without any store. The application then looks the key up itself. */
async function findTargets(
  query: string | undefined,
  flags: UnblockFlags,
  control: string | undefined,
  terminal: Terminal,
): Promise<{ targets: WritableTarget[]; key?: { id: string; key: string } }> {
  if (control !== undefined && !hasStore(flags, terminal.io.env)) {
    if (query === undefined) return { targets: [] };
    if (KEY_ID.test(query) || /:.*:/.test(query)) return { targets: [], key: { id: query, key: query } };
    throw new UsageError(
      `With no store to look in, "${query}" must be a whole id or a key's whole text. Or pipe the log in with --store -.`,
    );
  }
  const stores = new Stores(flags, terminal);
  const contents = new StoreContents(terminal, { quiet: true });
  await stores.read(contents);
  const isCopy = stores.readers.every(({ ended }) => ended);
  const targets = control !== undefined && isCopy ? [] : writableTargets(stores, 'unblock keys in', terminal);
  return { targets, key: query === undefined ? undefined : findKey(query, contents.merge.keys(), stores.label) };
}
