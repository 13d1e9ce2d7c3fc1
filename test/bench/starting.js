// What rewriting adds to the start of an application of 500 files, at first and from the cache.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from './auto-load.js';
import { against, bestOf, env, here, inFolder, run } from './measure.js';

const FILES = 500;

/** About 2 kB: a service's class, with a few helpers. */
const service = (at) => `
const LIMITS${at} = { page: 50, retries: 3, statuses: ['open', 'paid', 'shipped'] };

/** Checks an order that a client has sent, and gives the fields that are kept. */
function validate${at}(order) {
  const problems = [];
  if (!order.customer?.email) problems.push('The order has no email address');
  for (const [index, line] of order.lines.entries()) {
    if (!Number.isInteger(line.quantity) || line.quantity < 1) problems.push(\`Line \${index} has no quantity\`);
  }
  if (problems.length > 0) throw new RangeError(problems.join('; '));
  return { customer: order.customer, lines: order.lines, status: LIMITS${at}.statuses[0] };
}

class Orders${at} {
  constructor(database, logger) {
    this.database = database;
    this.logger = logger;
  }

  /** One page of a customer's orders, newest first. */
  async list(customerId, { page = 0, status } = {}) {
    const offset = page * LIMITS${at}.page;
    const rows = await this.database.query('select * from orders where customer = $1 offset $2', [customerId, offset]);
    return rows.filter((row) => !status || row.status === status).map((row) => ({ ...row, total: totalOf(row) }));
  }

  /** Stores an order, and tries again if another transaction got in the way. */
  async place(order) {
    const checked = validate${at}(order);
    for (let attempt = 1; ; attempt++) {
      try {
        const { id } = await this.database.insert('orders', checked);
        this.logger.info({ id, attempt }, 'order placed');
        return id;
      } catch (error) {
        if (error.code !== '40001' || attempt === LIMITS${at}.retries) throw error;
      }
    }
  }
}

function totalOf(order) {
  const net = order.lines.reduce((sum, line) => sum + line.price.net * line.quantity, 0);
  return Math.round(net * (1 + order.taxRate));
}
`;

const KINDS = {
  CommonJS: { type: 'cjs', exporting: 'exports.Orders =', loading: (name) => `require('${name}');` },
  'ES modules': { type: 'mjs', exporting: 'export default', loading: (name) => `import '${name}';` },
};

function writeApplication(directory, { type, exporting, loading }, packages) {
  mkdirSync(join(directory, 'src'));
  symlinkSync(join(here, '../../node_modules'), join(directory, 'node_modules'));
  writeFileSync(join(directory, 'package.json'), '{ "name": "shop" }');
  const names = Array.from({ length: FILES }, (_, at) => `./src/orders-${at}.${type}`);
  for (const [at, name] of names.entries())
    writeFileSync(join(directory, name), `${service(at)}${exporting} Orders${at};`);
  const main = join(directory, `main.${type}`);
  writeFileSync(main, `${[...packages, ...names].map(loading).join('\n')}\nconsole.log(performance.now() * 1e6);`);
  return main;
}

async function measure(directory, kind, packages) {
  const main = writeApplication(directory, KINDS[kind], packages);
  const cache = join(directory, 'cache');
  const start = (way) => {
    const { execArgv, env: variables } = launch(way, join(directory, 'ffdc'), { ...env, FFDC_CACHE: cache });
    return Number(run(process.execPath, [...execArgv, main], { env: variables, cwd: directory }));
  };
  const { without, first, cached } = await bestOf(5, {
    without: () => start('withoutLocals'),
    first() {
      rmSync(cache, { recursive: true, force: true });
      return start('auto');
    },
    cached: () => start('auto'),
  });
  const work = `Starting ${FILES} files of ${kind}${packages.length > 0 ? ', with Express and pino' : ''}`;
  against(`${work}, at first`, first, without, 'without `locals`', 1.5);
  against(`${work}, from the cache`, cached, without, 'without `locals`', 1.1);
}

export const STARTING_GROUPS = {
  async starting() {
    for (const packages of [['express', 'pino'], []])
      for (const kind of Object.keys(KINDS)) await inFolder((directory) => measure(directory, kind, packages));
  },
};
