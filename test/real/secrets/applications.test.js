import { createHmac, randomBytes } from 'node:crypto';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, contents } from '../../support/files.js';
import { leaks, randomSecret } from '../../support/leaks.js';
import { entries, start } from '../../support/processes.js';

const PACKAGES = 'express koa fastify @hapi hono jsonwebtoken jose bcrypt argon2 crypto-js stripe'.split(' ');

/**
 * Runs a program under ffdc/auto, in which `serve(handler, ...requests)` makes each request to a handler and expects a
 * 500. `given` comes from a file, with names that tell nothing. Returns the store, which has one key for each request.
 */
async function run(code, given, { env, main = 'main.js' } = {}) {
  const cwd = application({
    [main]: code,
    'given.json': given,
    'serve.cjs': `globalThis.given = require('./given.json');
      globalThis.serve = (handler, ...requests) => {
        const server = require('node:http').createServer(handler).listen(0, '127.0.0.1', async () => {
          for (const [path, options] of requests) {
            const answer = await fetch('http://127.0.0.1:' + server.address().port + path, options);
            console.log(answer.status, await answer.text() && '');
          }
          server.close().closeAllConnections();
        });
      };
      globalThis.post = (body, headers) =>
        ({ method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json', ...headers } });`,
  });
  for (const name of PACKAGES)
    symlinkSync(join(import.meta.dirname, 'node_modules', name), join(cwd, 'node_modules', name));
  const args = ['--import', 'ffdc/auto', '--require', './serve.cjs', main];
  const { out, err } = await start(process.execPath, args, { cwd, env: { FFDC_LOG: 'ffdc/', ...env } }).done;
  const store = join(cwd, 'ffdc');
  const statuses = out.split(/\s+/).filter(Boolean);
  expect(new Set(statuses), err).toEqual(new Set(['500']));
  expect(await entries(store)).toHaveLength(statuses.length);
  return { store, text: Object.values(contents(store)).join('\n') };
}

function expectKept(text, ...evidence) {
  for (const kept of evidence) expect(text).toContain(kept);
}

test('a login, with bcrypt, Argon2, jsonwebtoken, jose and a cookie', async () => {
  const [a, b, c, d, e] = Array.from({ length: 5 }, randomSecret);
  const { store, text } = await run(
    `import argon2 from 'argon2';
    import bcrypt from 'bcrypt';
    import express from 'express';
    import { SignJWT } from 'jose';
    import jwt from 'jsonwebtoken';

    const key = given.b;
    const config = { issuer: 'shop-oslo', signing: new TextEncoder().encode(given.c) };
    const app = express().use(express.json());

    app.post('/register', async (req, res) => {
      const { email, p: plain } = req.body;
      const stored = await bcrypt.hash(plain, 4);
      res.json(req.app.locals.users.add(email, stored));
    });
    app.post('/login', async (req, res) => {
      const { email, p: attempt } = req.body;
      const user = { email, digest: null };
      res.json(await argon2.verify(user.digest, attempt));
    });
    app.post('/session', (req, res) => {
      const claims = { sub: req.body.email };
      res.send(jwt.sign(claims, key, { expiresIn: 'one fortnight' }));
    });
    app.post('/refresh', async (req, res) => {
      res.send(await new SignJWT({ iss: config.issuer }).setProtectedHeader({ alg: 'RS256' }).sign(config.signing));
    });
    app.get('/me', (req, res) => {
      const parts = req.headers.cookie.split('; ');
      const jar = {};
      for (const part of parts) { const [name, value] = part.split('='); jar[name] = decodeURIComponent(value); }
      res.json(req.app.locals.carts[jar.shop_s]);
    });
    app.post('/recover', (req, res) => res.json(req.body.wallet.address));

    const form = post({ email: 'ada@example.com', p: given.a });
    const other = post({ email: 'ada@example.com' });
    serve(app, ['/register', form], ['/login', form], ['/session', other], ['/refresh', other],
      ['/me', { headers: { cookie: 'theme=dark; shop_s=' + given.d } }],
      ['/recover', post({ seedPhrase: given.e, recoveryCode: given.e, pwHash: given.e, couponCode: 'SPRING-2031', seed: 90417 })]);`,
    { a, b, c, d, e },
  );
  expect(leaks(store, a, b, c, d, e)).toEqual([]);
  expectKept(text, '"email": "ada@example.com"', 'shop-oslo', 'SPRING-2031', '90417');
});

test('a webhook, checked by Stripe and by hand, in CommonJS', async () => {
  const [a, b] = [randomSecret(), randomSecret()];
  const { store, text } = await run(
    `const { createHmac, timingSafeEqual } = require('node:crypto');
    const express = require('express');
    const stripe = require('stripe')('unused', { telemetry: false });

    const endpoints = { payments: given.a, github: given.b };
    const app = express().use(express.raw({ type: '*/*' }));

    function verify(body, sig, key) {
      const expected = 'sha256=' + createHmac('sha256', key).update(body).digest('hex');
      return timingSafeEqual(Buffer.from(expected), Buffer.from(sig));
    }
    app.post('/stripe', (req, res) => {
      const header = req.get('stripe-signature'), shared = endpoints.payments;
      res.json(stripe.webhooks.constructEvent(req.body, header, shared));
    });
    app.post('/github', (req, res) => res.json(verify(req.body, req.get('x-hub-signature-256'), endpoints.github)));

    const event = post({ id: 'evt_2031' }, { 'stripe-signature': 't=1,v1=00', 'x-hub-signature-256': 'sha256=00' });
    serve(app, ['/github', event], ['/stripe', event]);`,
    { a, b },
    { main: 'main.cjs' },
  );
  const made = createHmac('sha256', b).update('{"id":"evt_2031"}').digest();
  expect(leaks(store, a, b, made)).toEqual([]);
  expectKept(text, 'evt_2031');
});

test('an OAuth callback in Koa, whose application has signing keys', async () => {
  const [a, b, c, d] = Array.from({ length: 4 }, randomSecret);
  const { store, text } = await run(
    `import Koa from 'koa';

    const app = new Koa();
    app.keys = process.env.APP_KEYS.split(',');
    app.use(async (ctx) => {
      const { code, state } = ctx.query;
      const verifier = given.b, client_id = 'shop-web';
      ctx.cookies.set('seen', state, { signed: true });
      const form = new URLSearchParams({ grant_type: 'authorization_code', code, code_verifier: verifier, client_id });
      const sent = form.toString();
      throw new Error('the provider refused ' + sent);
    });
    serve(app.callback(), ['/callback?code=' + encodeURIComponent('4/' + given.a) + '&state=s1']);`,
    { a, b },
    { env: { APP_KEYS: `${c},${d}` } },
  );
  expect(leaks(store, a, b, c, d)).toEqual([]);
  expectKept(text, 'grant_type=authorization_code', '"client_id": "shop-web"', '&state=s1');
});

test('an encrypted field, with node:crypto, WebCrypto and crypto-js', async () => {
  const [a, b, c] = [randomBytes(32), randomBytes(31), randomSecret()];
  const { store, text } = await run(
    `import { createDecipheriv } from 'node:crypto';
    import CryptoJS from 'crypto-js';
    import express from 'express';

    const key = Buffer.from(process.env.ENCRYPTION_KEY, 'hex');
    function decrypt(column) {
      const [iv, data] = column.split(':').map((part) => Buffer.from(part, 'hex'));
      const decipher = createDecipheriv('aes-256-gcm', key, iv).setAuthTag(Buffer.alloc(16));
      return Buffer.concat([decipher.update(data), decipher.final()]);
    }
    async function unwrap(material) {
      const bytes = Uint8Array.from(atob(material), (character) => character.charCodeAt(0));
      return await crypto.subtle.importKey('raw', bytes, 'AES-GCM', false, ['decrypt']);
    }
    function open(column, phrase) {
      const words = CryptoJS.enc.Utf8.parse(phrase);
      return CryptoJS.AES.decrypt(column, words).toString(CryptoJS.enc.Utf8);
    }

    const column = 'feedfacefeedfacefeedface:c0ffee';
    const app = express();
    app.get('/node', (req, res) => res.send(decrypt(column)));
    app.get('/web', async (req, res) => res.send(await unwrap(given.b)));
    app.get('/js', (req, res) => res.send(open(column, given.c)));
    serve(app, ['/node'], ['/web'], ['/js']);`,
    { b: b.toString('base64'), c },
    { env: { ENCRYPTION_KEY: a.toString('hex') } },
  );
  expect(leaks(store, a, b, c)).toEqual([]);
  expect(text).not.toContain(`${Buffer.from(c).readInt32BE()}`);
  expectKept(text, 'feedfacefeedfacefeedface:c0ffee', '"hex": "feedfacefeedfacefeedface"');
});

test.each([
  ['koa', "new (await import('koa')).default()"],
  ['fastify', "(await import('fastify')).default()"],
  [
    'fastify',
    "await new Promise(async (take) => (await import('fastify')).default().register(async (child) => take([child])).ready())",
  ],
  ['hapi', "(await import('@hapi/hapi')).server()"],
  ['hono', "new (await import('hono')).Hono()"],
])('the application of %s is not walked into', async (name, making) => {
  const a = randomSecret();
  const { store, text } = await run(
    `const [app] = [${making}].flat();
    app.mine = given.a;
    function fail(context) { throw new Error('refused', context); }
    serve((req, res) => { try { fail({ app }); } catch (error) { console.error(error); res.writeHead(500).end(); } }, ['/']);`,
    { a },
  );
  expect(leaks(store, a)).toEqual([]);
  expectKept(text, `"formatter": "${name}"`);
});
