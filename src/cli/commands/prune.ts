import { accessSync, constants, statSync } from 'node:fs';
import { join } from 'node:path';
import { byteSize, counted, visible } from '../../print/text.js';
import { foldEndedWriters } from '../../providers/directory/folding.js';
import { takeInventory } from '../../providers/directory/inventory.js';
import {
  overheadOf,
  ownIncidents,
  removeAbandoned,
  removeIncidents,
  writeSummaryReport,
} from '../../providers/directory/maintenance-steps.js';
import {
  DEFAULT_RETENTION,
  type Expired,
  expiredIncidents,
  type RetentionLimits,
} from '../../providers/directory/retention.js';
import { finish, type Steps } from '../../providers/directory/steps.js';
import type { FileOptions } from '../../providers/provider.js';
import { WRITERS_DIRECTORY } from '../../record/layout.js';
import { cannot } from '../failure.js';
import { addExamples, addStoreFlag } from '../flags/shared.js';
import { parseTime } from '../flags/times.js';
import { parseSize } from '../flags/values.js';
import type { Terminal } from '../output/terminal.js';
import { findKey } from '../query/find-key.js';
import { StoreContents } from '../query/store-contents.js';
import { type StoreFlags, Stores } from '../query/stores.js';
import { writableTargets } from '../query/writable-stores.js';
import type { CommandContext } from './context.js';

interface PruneFlags extends StoreFlags {
  olderThan?: string;
  maxSize?: string;
  key?: string;
  dryRun?: boolean;
}

const APPENDED_FILE =
  'an appended file cannot be rewritten while processes may append to it. Rotate it, as logrotate does';
const REASONS: Record<Expired['reason'], string> = {
  age: 'too old',
  count: 'too many of its key',
  size: 'over the size limit',
};

export function declare({ program, terminal, done }: CommandContext): void {
  const command = addStoreFlag(
    program.command('prune').description('delete incidents from a directory; the counts stay'),
  )
    .option('--older-than <when>', 'those older than a span (30d) or a date')
    .option('--max-size <size>', 'as many as it takes to fit a size (64MiB)')
    .option('--key <key>', "only this key's; with no other flag, all of them")
    .option('--dry-run', 'say what would go, and delete nothing')
    .action(async (flags) => done(await prune(flags, terminal)));
  addExamples(command, 'ffdc prune --older-than 30d --dry-run');
}

async function prune(flags: PruneFlags, terminal: Terminal): Promise<number> {
  const limits = limitsOf(flags, terminal);
  const stores = new Stores(flags, terminal);
  const contents = new StoreContents(terminal, { quiet: true });
  await stores.read(contents);
  const targets = writableTargets(stores, 'prune', terminal, ({ kind }) =>
    kind === 'file' ? APPENDED_FILE : undefined,
  );
  const id = flags.key === undefined ? undefined : findKey(flags.key, contents.merge.keys(), stores.label).id;
  for (const { path } of targets) {
    let result: PruneResult;
    try {
      result = finish(pruneDirectory(path, limits, id, flags.dryRun === true));
    } catch (failure) {
      throw cannot(`prune ${path}`, failure);
    }
    const { removed, kept, folded } = result;
    const verb = flags.dryRun ? 'Would remove' : 'Removed';
    const bytes = removed.reduce((sum, { size }) => sum + size, 0);
    await terminal.print([
      ...removed.map(
        ({ name, reason }) => `${verb} ${name} (${limits.maxAge === -Infinity ? 'of that key' : REASONS[reason]})`,
      ),
      ...(folded > 0 ? [`Folded ${counted(folded, 'count file')} of ended processes into one.`] : []),
      `${verb} ${counted(removed.length, 'incident')} (${byteSize(bytes)}) from ${visible(path)}, leaving ${kept}. The counts stay.`,
    ]);
  }
  return 0;
}

/** With no flag, the library's default limits apply. With any flag, only the limits given as flags apply. */
function limitsOf({ olderThan, maxSize, key }: PruneFlags, terminal: Terminal): RetentionLimits {
  if (olderThan === undefined && maxSize === undefined)
    return key === undefined ? DEFAULT_RETENTION : { ...DEFAULT_RETENTION, maxAge: -Infinity };
  return {
    ...DEFAULT_RETENTION,
    incidentsPerKey: Infinity,
    maxBytes: maxSize === undefined ? Infinity : parseSize('--max-size', maxSize),
    maxAge: olderThan === undefined ? Infinity : -parseTime('--older-than', olderThan, 'start', terminal) + Date.now(),
  };
}

interface PruneResult {
  removed: Expired[];
  kept: number;
  folded: number;
}

function* pruneDirectory(
  path: string,
  limits: RetentionLimits,
  id: string | undefined,
  isDryRun: boolean,
): Steps<PruneResult> {
  const inventory = yield* takeInventory(path);
  const incidents = [...inventory.incidents.values()];
  const before = incidents.length;
  const isCandidate = (file: { id: string }): boolean => id === undefined || file.id === id;
  const otherBytes = incidents.reduce(
    (sum, file) => sum + (isCandidate(file) ? 0 : file.size),
    overheadOf(path, inventory),
  );
  const expired = yield* ownIncidents(
    path,
    yield* expiredIncidents(path, incidents.filter(isCandidate), limits, otherBytes),
  );
  if (isDryRun) return { removed: expired, kept: before - expired.length, folded: 0 };

  const { uid, gid, mode } = statSync(path);
  const options: FileOptions = {
    mode: mode & 0o664,
    durable: false,
    owner: process.getuid?.() === 0 ? { uid, gid } : undefined,
  };
  if (expired.length > 0) accessSync(path, constants.W_OK);
  const removed = yield* removeIncidents(path, inventory, expired, options);
  yield* removeAbandoned(inventory);
  const folded = yield* foldEndedWriters(join(path, WRITERS_DIRECTORY), inventory.counts, 2, options);
  if (removed.length > 0) yield* writeSummaryReport(path, inventory, options);
  return { removed, kept: before - removed.length, folded };
}
