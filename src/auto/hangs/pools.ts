import { clientFor } from '../../render/libraries/clients.js';
import { prototypesOf } from '../../render/reflect.js';
import { onAssigned } from '../packages/assignments.js';
import { onCommonJsLoad } from '../packages/commonjs-modules.js';
import { contained } from '../packages/patch.js';
import type { Host } from '../watcher.js';

/** The file that defines each package's pool, and a field that its constructor sets. Knex, Sequelize and most ORMs use one of these. */
const POOL_FILES: Record<string, string> = {
  'pg-pool/index.js': '_pendingQueue',
  'mysql/lib/Pool.js': '_freeConnections',
  'mysql2/lib/pool.js': '_freeConnections',
  'mysql2/lib/base/pool.js': '_freeConnections',
  'tarn/dist/Pool.js': 'pendingCreates',
  'generic-pool/lib/Pool.js': '_resourceLoans',
  'sequelize-pool/lib/Pool.js': '_inUseObjects',
};
const [MAX_KNOWN, MAX_SHOWN] = [100, 5];

/** The application's pools of connections. It keeps none of them alive. */
export class Pools {
  #known: WeakRef<object>[] = [];

  constructor(host: Host) {
    const add = contained(host, (pool: object) => {
      if (this.#known.length >= MAX_KNOWN) this.#known = this.#known.filter((one) => one.deref());
      if (this.#known.length < MAX_KNOWN && this.#known.at(-1)?.deref() !== pool) this.#known.push(new WeakRef(pool));
    });
    onCommonJsLoad((path) => {
      const field =
        POOL_FILES[path.slice(path.lastIndexOf('node_modules') + 'node_modules/'.length).replaceAll('\\', '/')];
      return field === undefined
        ? undefined
        : contained(host, ({ exports }) => onAssigned((exports.Pool ?? exports).prototype, field, add));
    });
  }

  /** The first few, with those first that the most callers wait for. */
  all(): { pool: object; name: string; waiting: number }[] {
    const states = this.#known.flatMap((reference) => {
      const pool = reference.deref();
      const client = pool && clientFor(pool, prototypesOf(pool), false);
      const waiting = client?.format().find(([label]) => label === 'waiting')?.[1];
      return pool && client ? [{ pool, name: client.name, waiting: typeof waiting === 'number' ? waiting : 0 }] : [];
    });
    return states.sort((a, b) => b.waiting - a.waiting).slice(0, MAX_SHOWN);
  }
}
