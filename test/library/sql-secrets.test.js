import { describe, expect, test } from 'vitest';
import { application, contents, folder } from '../support/files.js';
import { recording } from '../support/library.js';
import { data, hashed, marked, masked } from '../support/marked.js';
import { cli, node, shown } from '../support/processes.js';

const SECRET = 'S3CRET';
const lines = (text) =>
  text
    .trim()
    .split(/\n\s*/)
    .map((line) => line.replaceAll('´', '`').replaceAll('¶', '\n'));
const check = (line) => {
  const [text, expected] = marked(line);
  expect(masked(text)).toBe(expected);
};

describe('in a statement', () => {
  test.each(
    lines(String.raw`
    insert into ´users´ (´email´, ´password´) values (NULL, '‹S3CRET›') - Column 'email' cannot be null
    INSERT INTO "public"."users" ("id","password","sku") VALUES (DEFAULT,'‹a, (b›','A-17'),(2,'‹it''s›','B-2') RETURNING "id","password";
    insert ignore into users (note, token) values (concat('a', 'b'), '‹x›'), ('c', NULL), ('d', '')
    insert into ´t´ (´note´, ´pwd´, ´n´) values ('it\'s, ok', '‹a\', \'b›', 7)
    insert into t (dir, pwd, note) values ('C:\', '‹S3CRET›', 'kept')
    insert into t (a, pwd) values (E'it\'s', E'‹S3\'CRET›')
    insert into t (a, pwd, b) values ($$a, 'b$$, $x$‹S3$$CRET›$x$, 'kept')
    insert into t (a, pwd, b) values (q'[it's, ]', q'{‹S3'CRET›}', 'kept')
    insert into t (a, pwd) values ("kept", "‹S3CRET›")
    insert into t (a, secret, pin, max_tokens, tokens) values (X'00', X'‹ff00›', ‹1234›, 512, 9)
    insert into t (tags, /* a, b */ pwd) values (array['a', 'b'], -- it's next¶ '‹S3CRET›')
    insert into t (a, pwd) values ('kept', crypt('‹S3CRET›', gen_salt('bf', 8)))
    insert into t (a, pwd) values ('kept', cast('‹S3CRET›' as varchar(20)))
    insert into t ("cookie", "sku") values ('‹S3CRET›', 'A-17')
    insert into settings (name, value) values ('theme', 'dark'), ('api_token', '‹S3CRET›')
    insert into t (a, pwd) select 'kept' as a, '‹S3CRET›' as pwd union all select 'also', '‹other›' from dual where 1 = 1
    insert into t (a, pwd) select * from unnest(array['a', 'b'], array['‹c›', '‹d›'])
    insert into t values (1, '‹nothing›', '‹names these›')
    insert into t (sku, pwd) values ('‹one›', '‹too›', '‹many›'), ('A-17', '‹x›'), ('‹too few›')
    insert into t (sku, note) values ('one', 'too', 'many')
    select * from t where token_id = 77 and token = ‹77›
    insert into t set a = 'kept', pwd = '‹S3CRET›'
    replace into t (a, pwd) value ('kept', '‹S3CRET›')
    INSERT INTO [dbo].[users] WITH (TABLOCK) ([e mail],[password]) OUTPUT INSERTED.[id] INTO @t(id) VALUES (N'kept',N'‹S3CRET›');
    INSERT ALL INTO t (a, pwd) VALUES ('kept', '‹one›') INTO t (pwd, a) VALUES ('‹two›', 'kept') SELECT 1 FROM DUAL
    insert into t (a, pwd) values ('kept', '‹one›') on conflict (a) do update set pwd = excluded.pwd, token = '‹two›', n = 1
    insert into t (a, password) values ('kept', '‹one›') on duplicate key update password = VALUES(password), a = 'kept'
    insert into "t" ("password") values ($1) on conflict ("a") do update set "password" = "excluded"."password"
    MERGE INTO [u] WITH(HOLDLOCK) AS [t] USING (VALUES(N'kept', N'‹one›')) AS [s]([a], [password]) ON [t].[a] = [s].[a] WHEN MATCHED THEN UPDATE SET [t].[password] = N'‹two›' WHEN NOT MATCHED THEN INSERT ([a], [password]) VALUES(N'kept', N'‹three›');
    merge into t using (select 'kept' a, '‹S3CRET›' pwd from dual) s on (t.a = s.a)
    update t set pwd = v.pwd from (values (1, '‹one›'), (2, '‹two›')) as v (id, pwd) where t.id = v.id
    with v (id, pwd) as (values (1, '‹one›')) select * from v
    update users set password = '‹it''s me›', name = 'Ada' where id = 7
    update users set password=N'‹S3CRET›',name='Ada'
    update users set password = "‹S3CRET›" where name = "Ada"
    update users set (name, password) = ('Ada', '‹S3CRET›') where id = 7
    update users set password = case id when 1 then '‹one›' when 2 then '‹two›' else password end, n = 3
    update users set password = sha2('‹S3CRET›', 256), note = pgp_sym_encrypt('‹a›', '‹b›') where id = 7
    update users set password = $1 where id = $2
    update users set password=:pw,token=@t,secret=? where id=:id
    update users set password_changed_at = '2026-01-01', token_type = 'jwt', password = default
    select * from "users" where "token" = '‹S3CRET›' - relation "users" does not exist
    select * from t where a = 'kept' and (lower(u.token) <> lower('‹one›') or '‹two›' = secret) limit 10
    select * from t where token in ('‹one›', '‹two›') and sku in ('A-17') and api_key not like '‹th%›' escape '!'
    select * from t where (sku, token) in (('A-17', '‹one›'), ('B-2', '‹two›'))
    select * from t where data->>'token' = '‹S3CRET›' and data->>'sku' = 'A-17' and token::text is distinct from '‹x›'
    select token, 'kept' from tokens t join sessions s on s.token = t.token where length(token) = 8 and t.id = 7
    delete from sessions where id in (select id from t where token = '‹S3CRET›' and n = 1) and kind = 'web'
    CREATE USER 'app'@'%' IDENTIFIED WITH mysql_native_password BY '‹S3''CRET›' PASSWORD EXPIRE NEVER
    alter user app identified by ‹S3CRET› replace "‹old one›" account unlock
    create role app with login encrypted password '‹S3CRET›' valid until '2027-01-01'
    CREATE LOGIN app WITH PASSWORD = N'‹S3CRET›', DEFAULT_DATABASE = shop
    create user mapping for app server s options (user 'app', password '‹S3CRET›')
    SET PASSWORD FOR 'app'@'db' = '‹S3CRET›'
    exec add_user @name = N'Ada', @password = N'‹S3CRET›'
    PRAGMA key = '‹S3CRET›'
    insert into t (a, pwd) values ('kept', '‹S3C›
    … (a, pwd) values ('kept', '‹S3CRET›')
    It can't run 'insert into t (a, pwd) values ('kept', '‹one›')', and won't run update t set pwd = lower('‹two›')
    {"sql":"insert into \"t\" (\"a\", \"pwd\")\nvalues ('kept', '‹S3CRET›')","n":1}
    exec sp_executesql N'insert into t (a, pwd) values (''kept'', ''‹S3CRET›'')'
    do $$ begin insert into t (a, pwd) values ('kept', '‹S3CRET›'); end $$
    near '´pwd´) values (7, '‹S3CRET›')' at line 1
    password = :password and token=@token
    Failed to update password 'too short', so select another token 'b'
    Cannot select a server: password=‹$ecret(1›
  `),
  )('%s', check);
});

describe('in a list that is printed after its statement', () => {
  test.each(
    lines(String.raw`
    Failed query: insert into "users" ("sku", "password") values ($1, $2)¶params: A-17,‹S3CRET›
    Failed query: update ´t´ set ´pin´ = ?, ´a´ = ? where ´token´ = ?¶params: ‹12›,kept,‹x›¶    at run (a.js:1:1)
    Failed query: insert into t (a, pwd, b) values ($1, $2, $3)¶params: kept,‹S3,CRET›,kept
    Failed query: select * from t where a = $1 limit $2¶params: A-17,1
    Executing (default): INSERT INTO t (a,pwd) VALUES ($1,$2) RETURNING id; "a, b", "‹S3CRET›"
    Executing (default): INSERT INTO t (a,pwd) VALUES ($1,$2); {"$1":7,"$2":"‹S3CRET›"}
    query failed: UPDATE t SET a = $2, pwd = $1 -- PARAMETERS: ["‹S3\",CRET›",{"a":[1,2]}]
    {"query":"insert into t (a, pwd) values (?, ?)","params":["a,b","‹S3CRET›"]}
    sql: insert into t (a, pwd) values (?, ?) - parameters:[['a','‹one›'],[null,'‹t],wo›'],['c','‹thr...›
    sql: insert into t (a, pwd) values (:a, :b) - parameters:{'b':'‹S3CRET›','a':'kept'}
    sql: insert into t (a, pwd) values (:a, :b) - parameters:[{'a':'kept','b':'‹one›'},{'b':'‹two›'},{'a':7}]
    running insert into t (a, pwd) values ($1, $2) with ["kept","‹S3CRET›"]
    update t set pwd = ? where id = ? -- [ '‹S3CRET›', 7 ]¶    at run (a.js:1:1)
    update t set a = $1, tags = array ['x', 'y'], b = ['z'], pwd = '‹S3CRET›'
    { sql: 'insert into t (a, pwd) values (@0, @1)', parameters: [ 'kept', '‹S3CRET›' ] }
  `),
  )('%s', check);
});

describe("in a server's message", () => {
  test.each(
    lines(`
    Failing row contains (‹1, null, S3). CRET›).
    Failing row contains (‹1, null, S3C›
    Key (token)=(‹S3(CRET)›) already exists.
    Key (sku)=(A-17) already exists.
    Key (shop, "apiKey")=(7, ‹S3CRET›) is not present in table "keys".
    Key (lower(token::text))=(‹S3CRET›) conflicts with existing key (lower(token::text))=(‹other›).
    Schlüssel »(token)=(‹S3CRET›)« existiert bereits.
    Partition key of the failing row contains (region) = (eu).
    unnamed portal with parameters: $1 = '‹a›', $2 = NULL, $3 = '‹S3''CRET›'
    unnamed portal parameter $2 = '...'
    COPY users, line 3: "‹7,S3CRET›"
    Duplicate entry '‹S3'CRET›' for key 'users.users_reset_token_unique'
    Duplicate entry 'ada@example.com' for key 'password_resets.password_resets_email_unique'
    Duplicate entry '42' for key 'users.PRIMARY'
    Duplicate entry '‹a1b2c3d4e5f6a7b8c9d0e1›' for key 'users.IDX_97672ac88f789774dd47f7c8be'
    Incorrect integer value: '‹S3CRET›' for column ´shop´.´users´.´pin´ at row 1
    Incorrect integer value: 'many' for column 'stock' at row 1
    Access denied for user 'app'@'db' (using password: YES)
    Violation of UNIQUE KEY constraint 'UQ_users_token'. Cannot insert duplicate key in object 'dbo.users'. The duplicate key value is (‹S3CRET›).
    Cannot insert duplicate key row in object 'dbo.items' with unique index 'ix_sku'. The duplicate key value is (A-17).
    String or binary data would be truncated in table 'shop.dbo.users', column 'password'. Truncated value: '‹S3C›'.
    ORA-03301: (ORA-00001 details) row with column values (SKU:'A-17', TOKEN:'‹S3CRET›') already exists
    E11000 duplicate key error collection: shop.users index: sku_1_token_1 dup key: { sku: "A-17", token: "‹S3CRET›" }
    E11000 duplicate key error collection: shop.users index: token_1 dup key: { token: ‹BinData(0, 53334352)› }
    E11000 duplicate key error index: shop.users.$token_1 dup key: { : ‹"S3CRET"› }
    E11000 duplicate key error index: shop.tokens.$sku_1 dup key: { : "A-17" }
    Cast to Number failed for value "‹S3CRET›" (type string) at path "pin"
    duplicate key value (sku, token)=('A-17', ‹'S3CRET'›) violates unique constraint "t_key"
    failed to parse field [pin] of type [long] in document with id '1'. Preview of field's value: '‹S3CRET›'
    pin must be a ´number´ type, but the final value was: ´NaN´ (cast from the value ´"‹S3CRET›"´).
    age must be a ´number´ type, but the final value was: ´NaN´ (cast from the value ´"old"´).
    ExpiredToken: The security token included in the request is expired
    Argument ´password´: Invalid value provided. Expected String, provided Int.
  `),
  )('%s', check);
});

describe('a bound value', () => {
  const insert = (marks) => `insert into users (sku, password) values (${marks})`;
  const pair = ['A-17', 'pw'];
  test.each([
    [insert('$1, $2'), pair, ['A-17', '#']],
    [insert('$2, $1'), pair, ['#', 'pw']],
    [insert('?, ?'), pair, ['A-17', '#']],
    [insert('?1, ?2'), pair, ['A-17', '#']],
    [insert(':1, :2'), pair, ['A-17', '#']],
    [insert(':a, :b'), pair, ['A-17', '#']],
    [insert('@p0, @p1'), pair, ['A-17', '#']],
    [insert('@P1, @P2'), pair, ['A-17', '#']],
    [insert("'why?', ?"), ['pw'], ['#']],
    [insert('?, ?'), ['A-17', null], ['A-17', null]],
    [insert('@a, @b'), { a: 'A-17', b: 'pw' }, { a: 'A-17', b: '#' }],
    [insert('$1, $2'), { $1: 'A-17', $2: 'pw' }, { $1: 'A-17', $2: '#' }],
    [insert(':a, :b'), { a: 'A-17', b: { val: 'pw' } }, { a: 'A-17', b: '#' }],
    [
      insert(':1, :2'),
      [pair, ['B', 'x'], ['C', 'y']],
      [
        ['A-17', '#'],
        ['B', '#'],
        ['C', '#'],
      ],
    ],
    ['insert into users (sku, password) values ?', [[pair]], [[['A-17', '#']]]],
    ['insert into users values (?, ?)', [7, 'pw'], [7, '#']],
    ['insert into settings (key, value) values (?, ?), (?, ?)', ['a', 'b', 'jwt', 'c'], ['a', 'b', 'jwt', '#']],
    ['update ?? set pin = ? where id = ?', ['users', 1234, 7], ['users', '#', 7]],
    ['select * from t where token = any($1) and data ? $2', [['x', 'y'], 'k'], ['#', 'k']],
  ])('%s with %j', (sql, params, expected) => {
    const { log } = recording({ nestedItems: 9, depth: 6 });
    expect(data(log(new Error('x'), { sql, params }).context[0]).params).toEqual(expected);
    expect(log(new Error('x'), sql, params).context.map(data)[1]).toEqual(expected);
  });

  test.each([
    { sql: insert('?, ?'), row: pair, types: ['text', 'text'], tags: ['a', 'b', 'c'] },
    { query: { text: insert('$1, $2') }, params: pair },
    { UpdateExpression: 'SET sku = :a, password = :b', ExpressionAttributeValues: { ':a': 'A-17', ':b': { S: 'pw' } } },
  ])('is found beside its statement in %j', (holder) => {
    const shown = JSON.stringify(data(recording({ nestedItems: 9 }).render(holder)));
    expect(shown).toBe(JSON.stringify(holder).replace(/"pw"|\{"S":"pw"\}/, '"#"'));
  });

  test('is known late in a trail of breadcrumbs, and after a label', () => {
    const { ffdc, log } = recording();
    const incident = ffdc.withContext({}, () => {
      for (let step = 0; step < 30; step++) ffdc.breadcrumb('step');
      ffdc.breadcrumb(insert('?, ?'), ['A-17', SECRET]);
      return log(new Error('x'), insert('?, ?'), 'params:', pair);
    });
    expect([incident.breadcrumbs.at(-1).data, incident.context[2]].map(data)).toEqual(Array(2).fill(['A-17', '#']));
  });

  const failure = (params, message = 'refused') =>
    Object.assign(new Error(`Failed query: ${insert('$1, $2')}\nparams: ${params}`, { cause: new Error(message) }), {
      query: insert('$1, $2'),
      params,
    });

  test('is masked in the message, the stack, causes, the context and the summary', () => {
    const { ffdc, log } = recording();
    const inner = failure(['A,17', `${SECRET},it's`], `near '${SECRET},it''s' or "${SECRET},it\\'s"`);
    const error = new Error(`not saved: ${inner.message}`, { cause: inner });
    error.stack += `\nCaused by: ${inner.stack}`;
    const incident = log(error, { echo: `${SECRET},it's` });
    expect(JSON.stringify([incident, ffdc.summary()])).not.toContain(SECRET);
    expect(hashed(incident.error.cause.message)).toMatch(/params: A,17,#$/);
    expect(hashed(incident.error.cause.cause.message)).toBe(`near '#' or "#"`);
  });

  test('is masked where a server quotes it, even if it is a plain word or cut short', () => {
    const { log } = recording();
    expect(log(failure(['A-17', 'monkey'], 'bad "monkey" for a monkey')).rootCause).toBe(
      'Error: bad "[redacted]" for a monkey',
    );
    expect(log(failure(['A-17', `${SECRET}-and-more`], `near '${SECRET}-and' at line 1`)).rootCause).not.toContain(
      SECRET,
    );
    expect(log(failure(['A-17', 'password'], 'no column "password"')).rootCause).toBe('Error: no column "password"');
  });

  test('is known where its list is not shown, and where the error is only counted', () => {
    const { ffdc, log } = recording();
    const error = Object.assign(new Error(`bad ${SECRET}`), { sql: insert('?, ?'), bindings: ['A-17', SECRET] });
    expect(log(new Error(SECRET), { deep: { error } }).message).toBe('[redacted]');
    ffdc.guard(error, null, 'S', 'p');
    expect(ffdc.summary().at(-1).message).toBe('bad [redacted]');
  });

  test('is masked in every one of many rows', () => {
    const params = Array.from({ length: 600 }, (_, row) => [`A-${row}`, `${SECRET}${row}`]).flat();
    const query = insert(
      params.map((_, at) => `$${at + 1}${at % 2 && at < 1199 ? '), (' : at % 2 ? '' : ', '}`).join(''),
    );
    const error = Object.assign(new Error(`Failed query: ${query}\nparams: ${params}`), { query, params });
    const written = JSON.stringify(recording({ maxStringLength: 1e5 }).log(error));
    expect(written).not.toContain(SECRET);
    expect(written).toContain(',A-599,');
    expect(written).toContain('"A-599"');
  });

  test('is masked in a template and in a list that is JSON', () => {
    const { render } = recording({ nestedItems: 9 });
    const strings = ['update t set a = ', ', pwd = ', ''];
    expect(data(render({ strings, values: pair })).values).toEqual(['A-17', '#']);
    expect(data(render({ query: insert('$1, $2'), params: '["A-17","monkey"]' })).params).toBe('["A-17","#"]');
  });

  test("is masked in a frame's variables", async () => {
    const cwd = application({
      'main.js': `function save(sku, word) {
          const statement = 'insert into users (sku, password) values ($1, $2)';
          const boundValues = [sku, word];
          throw new Error('refused ' + statement.length + boundValues.length);
        }
        save('A-17', 'S3' + 'CRET');`,
    });
    const store = `${folder()}/`;
    await node(['--import', 'ffdc/auto', 'main.js'], { cwd, env: { FFDC_LOG: store } });
    const [{ error }] = await shown(store, 'save');
    expect(data({ fields: error.frames[0].locals })).toMatchObject({
      sku: 'A-17',
      word: '#',
      boundValues: ['A-17', '#'],
    });
    expect(Object.values(contents(store)).join()).not.toContain(SECRET);
  });

  test('is masked in the export of a record that was stored with it', async () => {
    const incident = recording().log(failure(['A-17', 'x']));
    incident.error.fields.params.items[1] = SECRET;
    incident.error.cause.message = `bad ${SECRET}`;
    const { out } = await cli(['export', '-'], { input: `${JSON.stringify(incident)}\n` });
    expect(data(JSON.parse(out.split('\n')[0]).error.fields.params)).toEqual(['A-17', '#']);
    expect(out).not.toContain(SECRET);
  });

  test("runs none of the application's code", () => {
    let runs = 0;
    const spy = { toString: () => `${++runs}` };
    const params = Object.defineProperty([spy, spy], 1, { get: () => ++runs });
    const trapped = new Proxy([], { getOwnPropertyDescriptor: () => void runs++, get: () => void runs++ });
    const sql = insert('?, ?');
    const incident = recording().log(
      new Error('x'),
      { sql, params },
      { sql, params: trapped },
      { sql, args: [trapped, spy] },
    );
    expect([runs, incident.context.length]).toEqual([0, 3]);
  });
});
