// @module-tag slow
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { recording } from '../support/library.js';
import { data, hashed, masked } from '../support/marked.js';

const SEED = 20_261_220;

const doubled = (text) => `'${text.replaceAll("'", "''")}'`;
const DIALECTS = [
  { name: (name) => `"${name}"`, literal: doubled, mark: (at) => `$${at + 1}` },
  { name: (name) => `\`${name}\``, literal: (text) => `'${text.replace(/['"\\]/g, '\\$&')}'`, mark: () => '?' },
  { name: (name) => `\`${name}\``, literal: doubled, mark: (at) => `?${at + 1}` },
  { name: (name) => `[${name}]`, literal: (text) => `N${doubled(text)}`, mark: (at) => `@p${at}` },
  { name: (name) => name.toUpperCase(), literal: doubled, mark: (at) => `:${at + 1}` },
];

const SECRET_COLUMNS = ['password', 'api_key', 'resetToken'];
const columns = fc.shuffledSubarray([...SECRET_COLUMNS, 'sku', 'note', 'city'], { minLength: 1 });

/** What misleads a reader of SQL. */
const awkward = fc
  .array(fc.constantFrom("'", '"', '`', '\\', ',', ', ', '(', ')', '?', '$1', ';', '--', '/*', ' or ', '\n', 'é'), {
    maxLength: 4,
  })
  .map((signs) => signs.join(''));

/** Each takes the columns' names, and a function that gives the next value of the column at an index. */
const row = (names, next) => `(${names.map((_, at) => next(at)).join(', ')})`;
const pairs = (names, next, joint) => names.map((name, at) => `${name} = ${next(at)}`).join(joint);
const STATEMENTS = [
  (names, next) => `insert into t (${names}) values ${row(names, next)}, ${row(names, next)}`,
  (names, next) =>
    `INSERT INTO t (${names}) VALUES ${row(names, next)} ON DUPLICATE KEY UPDATE ${pairs(names, next, ',')}`,
  (names, next) => `update t set ${pairs(names, next, ', ')} where ${pairs(names, next, ' and ')}`,
  (names, next) => `select * from t where (${names}) in (${row(names, next)}, ${row(names, next)})`,
  (names, next) => `merge into t using (values ${row(names, next)}) as s (${names}) on t.id = s.id`,
];

const statements = fc
  .tuple(fc.constantFrom(...DIALECTS), fc.constantFrom(...STATEMENTS), columns, fc.infiniteStream(awkward))
  .map(([dialect, write, names, signs]) => (isBound) => {
    const values = [];
    const next = (at) => {
      const label = `${SECRET_COLUMNS.includes(names[at]) ? 'S3' : 'kept'}x${values.length}x`;
      values.push(label + signs.next().value + label);
      return isBound ? dialect.mark(values.length - 1) : dialect.literal(values.at(-1));
    };
    return { sql: write(names.map(dialect.name), next), values };
  });

const labels = (text) => text.match(/keptx\d+x/g) ?? [];

test('in any dialect, the literals of secret columns are masked and the others stay', () => {
  const { render } = recording();
  fc.assert(
    fc.property(statements, (make) => {
      const { sql } = make(false);
      const stored = hashed(render(`${sql} - it's refused`));
      expect(stored, sql).not.toContain('S3');
      // Where a quote follows a backslash, the dialect may be open to doubt, and then both readings count.
      if (!sql.includes("\\'")) expect(labels(stored)).toEqual(labels(sql));
    }),
    { seed: SEED, numRuns: 500 },
  );
});

test('a statement that is cut off anywhere shows no secret', () => {
  const { render } = recording();
  fc.assert(
    fc.property(statements, fc.nat(), (make, cut) => {
      const { sql } = make(false);
      // A MERGE names its columns after the values.
      fc.pre(!sql.startsWith('merge'));
      expect(hashed(render(sql.slice(0, cut % sql.length))), sql).not.toContain('S3');
    }),
    { seed: SEED, numRuns: 500 },
  );
});

test('the values bound to secret columns are masked in the list and in the message, and the others stay', () => {
  const { log } = recording();
  fc.assert(
    fc.property(statements, (make) => {
      const { sql: query, values: params } = make(true);
      const { error } = log(Object.assign(new Error(`Failed query: ${query}\nparams: ${params}`), { query, params }));
      const expected = params.map((value) => (value.startsWith('S3') ? '#' : value));
      expect(data(error.fields.params)).toEqual(expected);
      expect(hashed(error.message)).toBe(`Failed query: ${query}\nparams: ${expected}`);
    }),
    { seed: SEED, numRuns: 150 },
  );
});

test('the same holds for a batch that is printed as JSON, in lists or by name', () => {
  const text = fc.string({ unit: fc.constantFrom(...`ab,:"'[]{}\\ `), maxLength: 6 });
  const rows = fc.array(fc.tuple(text, text), { minLength: 3, maxLength: 6 });
  fc.assert(
    fc.property(rows, fc.boolean(), (pairs, isNamed) => {
      const printed = (secret) => {
        const batch = pairs.map(([kept, hidden]) => [`k${kept}k`, secret ?? `s${hidden}s`]);
        const values = JSON.stringify(isNamed ? batch.map(([a, b]) => ({ b, a })) : batch);
        return `insert into t (sku, pwd) values (:a, :b) - parameters:${values}`;
      };
      expect(masked(printed())).toBe(printed('#'));
    }),
    { seed: SEED, numRuns: 200 },
  );
});

test("a key's secret values are masked, whatever they hold", () => {
  const { render } = recording();
  fc.assert(
    fc.property(columns, awkward, (names, signs) => {
      const values = names.map((name) => (SECRET_COLUMNS.includes(name) ? `S3${signs}S3` : `a${signs}b`));
      expect(hashed(render(`Key (${names.join(', ')})=(${values.join(', ')}) already exists.`))).not.toContain('S3');
      expect(hashed(render(`Failing row contains (${values.join(', ')}).`))).toBe('Failing row contains (#).');
    }),
    { seed: SEED, numRuns: 200 },
  );
});

test('of the ten numbers that differ in their last digit, one is a card', () => {
  const { render } = recording();
  fc.assert(
    fc.property(fc.stringMatching(/^(?:4\d|5[1-5])\d{13}$/), fc.constantFrom('', ' ', '-'), (start, gap) => {
      const numbers = Array.from({ length: 10 }, (_, last) => `${start}${last}`.match(/..../g).join(gap));
      expect(hashed(render(numbers.join(', '))).match(/#/g)).toHaveLength(1);
    }),
    { seed: SEED, numRuns: 50 },
  );
});

const PIECES = [
  'insert into t (a, pwd) values (',
  'select ',
  'update t set pwd = ',
  'select (',
  'case when pwd = ? ',
  "'\\'",
  "('a', ",
  '$a$',
  '/* -- ',
  'identified by ',
  'select ?\nparams: ,',
  'where pwd = ? args: [',
  'where pwd = ? args: ["\\"] ',
  'where pwd = ?; "',
  'where pwd = ? args: [[1],',
  'where pwd = ? args: {"a":[',
  'pwd={ sshpass ',
  'a must be a `b` type, but the final value was: `',
  "portal parameter $1 = '",
  'Key (pwd)=(',
  'Key (pwd)=(a) already exists ',
  '»(a)=(\n at ',
  'Failing row contains (',
  "Duplicate entry '",
  'index: a dup key: { : ',
  ': AUTH "',
  'ACL SETUSER >a ',
  '4242 ',
  '/token',
  '\x1b[1',
];

test('any mix of what the searches look for is captured', () => {
  const { log } = recording();
  const piece = fc.oneof(fc.constantFrom(...PIECES), awkward);
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), fc.jsonValue(), (pieces, params) => {
      const sql = pieces.join('');
      expect(log(Object.assign(new Error(sql), { sql, params: [params] })).error.fields).toHaveProperty('params');
    }),
    { seed: SEED, numRuns: 300 },
  );
});

// Quadratic work on any of these would outlast the test's time limit many times over.
test.each(PIECES)('a long run of %j takes linear time', (unit) => {
  const text = `select pwd = 1 ${unit.repeat(2e5 / unit.length)}`;
  const { error } = recording({ maxStringLength: 2e6, maxIncidentBytes: 2e7 }).log(new Error('x', { cause: text }));
  expect(hashed(error.cause)).toMatch(/^select pwd = #/);
});

test('many short rows for many columns take linear time', () => {
  const text = `insert into t (${'a,'.repeat(30_000)}pwd) values ${"('x'),".repeat(30_000)}`;
  const { error } = recording({ maxStringLength: 2e6, maxIncidentBytes: 3e7 }).log(new Error('x', { cause: text }));
  expect(hashed(error.cause)).toContain("values ('#'),");
});
