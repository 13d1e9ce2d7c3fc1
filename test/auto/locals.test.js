import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { contents, folder, read } from '../support/files.js';
import { runApp } from './auto-app.js';

const FFDC = "import { ffdc } from 'ffdc';";

/** The one incident of a program that fails once. */
async function incidentOf(code, settings) {
  const app = await runApp(code, settings);
  const found = await app.entries();
  expect(found, app.err).toHaveLength(1);
  const [incident] = await app.incidents(found[0].id);
  return { ...incident, app };
}

const localsOf = (frames) => frames.flatMap(({ locals }) => locals ?? []);

test.each([
  ['its stack’s text', 'error.stack'],
  ['a clone', 'structuredClone(error)'],
])('an error that is logged as %s has the variables of its throw', async (_, copy) => {
  const { error } = await incidentOf(`
    const total = (order) => order.cart.total;
    try { total({ id: 7 }); } catch (error) { console.error(${copy}); }`);
  expect(error.frames[0].locals.order.fields).toEqual({ id: 7 });
});

test('so have the callers that awaited it', async () => {
  const { error } = await incidentOf(`
    import { readFile } from 'node:fs/promises';
    async function load(tenant) { const text = await readFile('none.json'); return text + tenant; }
    load('oslo').catch((error) => console.error(error.stack));`);
  expect(localsOf(error.frames)).toMatchObject([{ tenant: 'oslo' }]);
});

test('an installed program’s own frames stand in for the application’s', async () => {
  const code = `(function load(file) {
    require('parser').parse('{', (error) => console.error(error, file));
  })('db.json');`;
  const parser = 'exports.parse = (text, fail) => { try { JSON.parse(text); } catch (error) { fail(error); } };';
  const { callStack } = await incidentOf(code, {
    main: 'node_modules/tool/main.js',
    files: { 'node_modules/parser/index.js': parser },
  });
  const owners = callStack.filter(({ locals }) => locals).map((frame) => frame.package);
  expect([new Set(owners), localsOf(callStack)[0].file]).toEqual([new Set(['tool']), 'db.json']);
});

test('a frame has its arguments, block scopes, closure variables and this, and not the whole module', async () => {
  const { error } = await incidentOf(`
    const unrelated = 'of the module';
    class Till {
      #float = 200; open = true;
      ringer(rate) {
        return (price) => {
          for (let turn = 3; ; ) { const gross = price * rate; if (this.open) throw new Error('jam ' + turn + gross); }
        };
      }
    }
    new Till().ringer(2)(21);
    export { unrelated };`);
  expect(error.frames[0].locals).toEqual({
    price: 21,
    turn: 3,
    gross: 42,
    rate: 2,
    this: { type: 'object', class: 'Till', fields: { '#float': 200, open: true } },
  });
});

test('the top five frames of the application have locals, however many of a library lie between', async () => {
  const { error } = await incidentOf(
    `import { through } from 'deep';
    function down(level) { if (level === 8) throw new Error('floor'); through(4, () => down(level + 1)); }
    down(1);`,
    {
      files: {
        'node_modules/deep/index.js': 'const through = (exports.through = (n, f) => n ? through(n - 1, f) : f());',
      },
    },
  );
  expect(localsOf(error.frames).map(({ level }) => level)).toEqual([8, 7, 7, 6, 6]);
});

test('a function that V8 has optimised still has the variables that it is done with', async () => {
  const { error } = await incidentOf(
    `const RATES = { NO: { perKilo: 3 } };
    function cost({ country, kilos }) { const rate = RATES[country]; return rate.perKilo * kilos; }
    %PrepareFunctionForOptimization(cost);
    for (const kilos of [1, 2]) cost({ country: 'NO', kilos });
    %OptimizeFunctionOnNextCall(cost);
    cost({ country: 'NO', kilos: 3 });
    cost({ country: 'UK', kilos: 4 });`,
    { flags: ['--allow-natives-syntax'] },
  );
  expect(error.frames[0].locals).toMatchObject({ country: 'UK', kilos: 4 });
});

test('a cause has its own locals, and an error that is thrown on keeps those of its first throw', async () => {
  const { error } = await incidentOf(`
    function parse(line) { throw new SyntaxError('torn'); }
    function pass(file) { try { parse(file + ':7'); } catch (error) { file = 'changed'; throw error; } }
    function load(batch) { try { pass('a.csv'); } catch (cause) { throw new Error('not loaded', { cause }); } }
    load(12);`);
  expect(error.frames[0].locals).toEqual({ batch: 12 });
  expect(localsOf(error.cause.frames).slice(0, 2)).toEqual([{ line: 'a.csv:7' }, { file: 'a.csv' }]);
});

test('the callers that await a driver’s rejection have their locals, and one that ends well meanwhile has no part', async () => {
  const { error } = await incidentOf(
    `import { query } from 'driver';
    class Orders {
      #table = 'orders';
      async find(id) {
        const sql = 'select ' + id + ' from ' + this.#table;
        const rows = await query(sql);
        return rows.filter((row) => row.id === id);
      }
      static async handle(tenant) {
        const orders = await new Orders().find(7);
        // Nothing else to do.
      }
    }
    async function bystander(other) { await query(other); }
    bystander('ping');
    const route = async (path) => await Orders.handle('acme');
    route('/orders');`,
    {
      files: {
        'node_modules/driver/index.js': `const waiting = [];
          const answer = () => { waiting[1].reject(new Error('deadlock')); waiting[0].resolve(); };
          exports.query = () => new Promise((resolve, reject) => waiting.push({ resolve, reject }) > 1 && setTimeout(answer));`,
      },
    },
  );
  const own = error.frames.filter(({ app }) => app);
  expect(own.map(({ function: name, line, async }) => [name, line, async])).toEqual([
    ['find', 6, true],
    ['handle', 10, true],
    ['route', 16, true],
  ]);
  expect(localsOf(own)).toEqual([
    { id: 7, sql: 'select 7 from orders', this: { type: 'object', class: 'Orders', fields: { '#table': 'orders' } } },
    { tenant: 'acme' },
    { path: '/orders' },
  ]);
});

test.each([
  ['log', "ffdc.log(error, null, 'Orders', 'place')"],
  ['capture', 'ffdc.capture(error)'],
])('an error given to %s has the locals of its throw, or of the call if it was never thrown', async (_, call) => {
  const report = `${FFDC} function report(error, attempt) { ${call}; return attempt; }`;
  const thrown = await incidentOf(`${report}
    function place(sku) { throw new Error('sold out'); }
    try { place('A-17'); } catch (error) { report(error, 2); }`);
  expect(thrown.error.frames[0].locals).toEqual({ sku: 'A-17' });
  const passed = await incidentOf(`${report} import fs from 'node:fs';
    fs.readFile('missing', (error) => report(error, 2));`);
  expect(passed.callStack[0].locals).toEqual({ attempt: 2 });
});

test('a minified program’s variables have their names from the source map, and are secret by those', async () => {
  const build = folder({
    'main.ts': `function charge(invoiceId: string, password: string) {
        const attemptCount = invoiceId.length;
        for (const gateway of process.argv.slice(0, 1).map(() => 'primary')) {
          if (attemptCount) throw new Error('declined');
          console.log(gateway, invoiceId, password, attemptCount, gateway);
        }
      }
      setTimeout(charge, 0, 'inv-' + process.argv.length, process.env.GIVEN);`,
  });
  buildSync({ entryPoints: ['main.ts'], outfile: 'out.js', minify: true, sourcemap: 'inline', absWorkingDir: build });
  const { error } = await incidentOf(read(build, 'out.js'), { env: { GIVEN: 'S3CRET-9f8e' } });
  expect(error.frames[0].locals).toEqual({
    invoiceId: 'inv-2',
    attemptCount: 5,
    gateway: 'primary',
    password: { type: 'redacted', reason: 'name' },
  });
});

test.each([
  ['a variable', 'function login(password) { send(password); }'],
  ['a field of a variable', 'function login(given) { const form = { password: given }; send(form.password); }'],
  [
    'a private field',
    'function login(given) { new (class { #apiKey = given; go() { send(this.#apiKey); } })().go(); }',
  ],
  ['an object with a secret name', 'function login(given) { const credentials = { password: given }; send(given); }'],
  [
    'the module’s settings',
    'const config = { db: {} };\nfunction login(given) { config.db.password = given;\nsend(given); }',
  ],
  ['a variable of the module', 'let token;\nfunction login(given) { token = given;\nsend(given); }'],
])('the value of a secret in %s is masked wherever else it appears', async (_, login) => {
  const { app, message } = await incidentOf(
    `${FFDC} ${login}
    function send(text) {
      const line = 'AUTH ' + text;
      ffdc.breadcrumb('sending ' + line);
      throw Object.assign(new Error('refused ' + line), { sent: [line] });
    }
    setTimeout(() => login(process.env.GIVEN));`,
    { env: { GIVEN: 'S3CRET-9f8e' } },
  );
  expect(message).toBe('refused AUTH [redacted]');
  expect(JSON.stringify(contents(app.store))).not.toContain('S3CRET');
});

test.each([
  ['under a secret name', 'const passwords = [given]; passwords[at].no.such;'],
  ['under a secret key', "const headers = { authorization: given }, name = 'authorization'; headers[name].no.such;"],
  ['below a secret key', 'const user = { credentials: [{ text: given }] }; user.credentials[at].no.such;'],
  [
    'in an omitted field',
    "class Card { scans = [{ text: given }]; } omitFields(Card, 'scans'); const card = new Card(); card.scans[at].no.such;",
  ],
  [
    'that a class’s own formatting leaves out',
    'class Card { scans = [{ text: given }]; [formatTo]() {} } const card = new Card(); card.scans[at].no.such;',
  ],
])('a part of a variable %s is not shown for being named in the statement', async (_, body) => {
  // Too short for its copies to be looked for, so that only the way to it can keep it out.
  const { app, error } = await incidentOf(
    `import { formatTo, omitFields } from 'ffdc';
    function work(at) { ${body.replace('given', 'process.env.GIVEN')} }
    setTimeout(work, 0, 0);`,
    { env: { GIVEN: 'Zq7' } },
  );
  expect(error.frames[0].locals.at).toBe(0);
  expect(JSON.stringify(contents(app.store))).not.toContain('Zq7');
});

test('nothing is written onto the error, and no getter or trap of a variable runs', async () => {
  const { app, error } = await incidentOf(`${FFDC}
    const trapped = new Proxy({}, new Proxy({}, { get: (_, trap) => void console.log(trap) }));
    function work(proxy, lazy) { throw new Error('x'); }
    try { work(trapped, { get total() { console.log('getter'); } }); }
    catch (error) { ffdc.capture(error); console.log(Reflect.ownKeys(error).join()); }`);
  expect([app.out, Object.keys(error.frames[0].locals).sort()]).toEqual(['stack,message\n', ['lazy', 'proxy']]);
});

test('huge variables stay within maxIncidentBytes, and leave room for a small one', async () => {
  const { app, error } = await incidentOf(
    `function work(table, text, id) { throw new Error('x'); }
    const wide = (make) => Object.fromEntries(Array.from({ length: 300 }, (_, at) => ['key' + at, make()]));
    work(wide(() => wide(() => 'cell '.repeat(50))), 'word '.repeat(1e6), 7);`,
    { options: { maxIncidentBytes: 100_000 } },
  );
  expect(error.frames[0].locals.id).toBe(7);
  expect(Math.max(...Object.values(contents(app.store)).map((text) => text.length))).toBeLessThan(100_000);
});

test('show prints variables under the source, within 80 columns, and a repeated one once', async () => {
  const { app } = await incidentOf(`
function check(order, note) {
  throw new Error('no');
}
function checkAll(orders, order) {
  check(order, '\\x1b[2J');
}
const make = (_, id) => ({ id, customer: { name: 'Kari Nordmann', city: 'Oslo' }, gift: false, via: 'web' });
setTimeout(checkAll, 0, Array.from({ length: 300 }, make), make(0, 217));`);
  const shown = await app.show('check');
  expect(shown).toContain(`
        5 │ function checkAll(orders, order) {
      order = { id: 217, customer: { name: "Kari Nordmann", city: "Oslo" },
          gift: false, via: "web" }
      note = "\\u001b[2J"
`);
  expect(shown).toContain(`
      order = (as above)
      orders = [ { id: 0, customer: { name: "Kari Nordmann", city: "Oslo" },
          gift: false, via: "web" }, … 299 more ]
`);
});

test('show prints the variables of a frame once, though two stacks have it, and no run of methods', async () => {
  const { app } = await incidentOf(`
function send(client, attempt) {
  try { client.post(); } catch (cause) { throw new Error('not sent', { cause }); }
}
function retry(client, limit) { send(client, limit - 1); }
setTimeout(retry, 0, { region: 'eu', get() {}, put() {}, head() {}, post() { throw new Error('no'); } }, 3);`);
  const shown = await app.show('send');
  expect(shown).toContain('client = { region: "eu", … 4 more }');
  expect(shown).toContain('(variables as above)');
  expect(shown.match(/limit = 3/g)).toHaveLength(1);
});
