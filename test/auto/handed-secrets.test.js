import { expect, test } from 'vitest';
import { contents } from '../support/files.js';
import { runApp } from './auto-app.js';

const INSERT = 'insert into users (sku, password) values';

/** Statements in which only the source tells that `given` is a secret. */
const STATEMENTS = [
  `db.query('${INSERT} ($1, $2)', [sku.trim(), given ?? null]);`,
  `const row = [sku, given];\ndb.query("${INSERT} (?, ?)", row);`,
  `db.query({\n text: '${INSERT} ($1, $2)', // it's named\n values: [sku, form.given],\n });`,
  `db.query(\n\`${INSERT}\n($1, $2)\`,\n[sku, given],\n);`,
  `db.prepare('${INSERT} (?, ?)').run(sku, given);`,
  'prepared.run(sku, given);',
  'db.query(SAVE, [sku, given]);',
  `db.query\`${INSERT} (\${sku}, \${given})\`;`,
  `db.query(\`${INSERT} ('\${sku}', '\${given}')\`);`,
  `db.query(\`redis://app:\${given}@cache/\${sku}\`);`,
  'db.auth(sku, given);',
  'db.query({ sku, password: given });',
  "db.where('sku', sku).where('api_token', '=', given).run();",
];

test('a variable that the source hands to a secret column or name is masked, and the others stay', async () => {
  // Each statement has a variable and a secret of its own.
  const names = STATEMENTS.map((_, at) => `given${at}`);
  const app = await runApp(
    `const SAVE = '${INSERT} ($1, $2)';
    const prepared = { source: SAVE, run() {} };
    const db = { query() {}, run() {}, auth() {}, prepare: () => db, where: () => db };
    function other(sku) { return { password: sku }; }
    function work(sku, form, ${names}) {
      ${STATEMENTS.map((statement, at) => statement.replace('given', names[at])).join('\n')}
      throw new Error('refused');
    }
    const secrets = process.env.GIVEN.split(' ');
    setTimeout(work, 0, process.env.SKU, { given2: secrets[2] }, ...secrets);`,
    { env: { SKU: 'A-17-blue', GIVEN: names.map((name) => `${name}-S3CRET`).join(' ') } },
  );
  const [{ error }] = await app.incidents((await app.entries())[0].id);
  expect(Object.keys(error.frames[0].locals)).toEqual(expect.arrayContaining(names));
  expect(error.frames[0].locals.sku).toBe('A-17-blue');
  expect(JSON.stringify(contents(app.store)).match(/\w*-S3CRET/g)).toBeNull();
});

test.skipIf(process.versions.node < '22.13')(
  'so is one that a prepared statement of node:sqlite is run with',
  async () => {
    const app = await runApp(
      `import { DatabaseSync } from 'node:sqlite';
    const db = new DatabaseSync(':memory:');
    db.exec('create table users (sku check (sku = 7), password)');
    const save = db.prepare('${INSERT} (?, ?)');
    function work(sku, given) {
      save.run(sku, given);
    }
    setTimeout(work, 0, 'A-17', process.env.GIVEN);`,
      { env: { GIVEN: 'S3CRET' } },
    );
    const [{ error }] = await app.incidents((await app.entries())[0].id);
    expect(error.frames[0].locals).toMatchObject({ sku: 'A-17', given: { type: 'redacted' } });
  },
);
