// @module-tag slow
import { describe, expect, test } from 'vitest';
import { runApp } from './auto-app.js';

const SLEEP = "import { setTimeout as sleep } from 'node:timers/promises';";
const storedBy = async (code) => {
  const app = await runApp(`${SLEEP}\n${code}`);
  const [incident] = await app.incidents('Error');
  return JSON.stringify(incident);
};

describe('an error that several calls share shows the variables of one', () => {
  test('a rejection from the start, which two requests await', async () => {
    const stored = await storedBy(`import http from 'node:http';
      const database = sleep(1).then(() => { throw new Error('no database'); });
      database.catch(() => {});
      async function profile(patient) { await database; }
      async function invoice(customer) { await database; }
      const server = http.createServer(async ({ url }, response) => {
        if (url === '/profile') await profile('ali' + 'ce').catch(() => {});
        else await invoice('bo' + 'b').catch((error) => console.error(error));
        response.end();
      }).listen(0, '127.0.0.1', async () => {
        for (const path of ['/profile', '/invoice']) await fetch('http://127.0.0.1:' + server.address().port + path);
        server.close().closeAllConnections();
      });`);
    expect(stored).toContain('"customer":"bob"');
    expect(stored).not.toContain('alice');
  });

  test('a pool that rejects all who wait', async () => {
    const stored = await storedBy(`const waiting = [];
      async function report(id) { await new Promise((_, reject) => waiting.push(reject)); }
      for (const id of [1, 2, 3]) report('report-' + id).catch((error) => id === 1 && console.error(error));
      setTimeout(() => { const error = new Error('connection lost'); for (const reject of waiting) reject(error); });`);
    expect(stored.match(/report-\d/g)).toEqual(['report-1']);
  });

  test('but each call of a function that awaits itself is shown', async () => {
    const stored = await storedBy(`async function walk(depth, name) {
        await sleep(1);
        if (depth === 3) throw new Error('too deep');
        await walk(depth + 1, 'level-' + depth);
      }
      walk(0, '').catch((error) => console.error(error));`);
    expect(stored.match(/level-\d/g)).toEqual(['level-2', 'level-1', 'level-0']);
  });

  test('a constant error that another job has thrown since', async () => {
    const stored = await storedBy(`const NOT_FOUND = new Error('not found');
      function find(id) { if (id) throw NOT_FOUND; }
      async function job(id, logs) { try { find(id); } catch (error) { await sleep(20); if (logs) console.error(error); } }
      job('job-' + 1, true); job('job-' + 2, false);`);
    expect(stored).toContain('job-1');
    expect(stored).not.toContain('job-2');
  });
});

test.each([
  ['a class of any name', 'class Declined extends Error {}', 'new Declined()'],
  ['a function', 'const declined = () => Object.assign(Error(), { status: 402 });', 'declined()'],
])('an error that %s makes for reject has the variables of that place', async (_, maker, made) => {
  const app = await runApp(`${maker}
    function charge(card) { return Promise.reject(${made}); }
    charge('card-' + 7).catch((error) => console.error(error));`);
  expect(JSON.stringify(await app.incidents('.js'))).toContain('"card":"card-7"');
});

describe('a secret is masked where another variable quotes it', () => {
  test.each([
    [
      'of an outer function',
      `function client({ password }) {
        const line = 'LOGIN ' + password;
        return async () => { await null; throw new Error('refused: ' + line); };
      }
      client({ password: 'hunter' + 22 })().catch((error) => console.error(error));`,
    ],
    [
      'of the declaration that fails, as a minifier writes it',
      `function signIn(line) { const password = line.slice(6), user = globalThis.users.get(password); return user; }
      try { signIn('LOGIN hunter' + 22); } catch (error) { console.error(error); }`,
    ],
    [
      'past what is copied of an object',
      `const wide = (count) => Object.fromEntries(Array.from({ length: count }, (_, at) => ['k' + at, 'v'.repeat(300)]));
      async function run(one, two, options) { const line = 'LOGIN ' + options.password; throw new Error('refused'); }
      run(wide(100), wide(100), { ...wide(45), password: 'hunter' + 22 }).catch((error) => sleep(10).then(() => console.error(error)));`,
    ],
  ])('%s', async (_, code) => {
    const stored = await storedBy(code);
    expect(stored).toContain('LOGIN ');
    expect(stored).not.toContain('hunter22');
  });
});
