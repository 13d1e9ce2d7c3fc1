import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { application, folder, ROOT, read, write } from './support/files.js';
import { CLI, cli, entries, node, shown, start, until } from './support/processes.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const blocks = (page, language) =>
  Array.from(read(ROOT, page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm')), ([, code]) => code);

/** A sample that starts with a file's name is a whole program. */
const PROGRAMS = Object.fromEntries(
  PAGES.flatMap((page) => blocks(page, 'js')).flatMap((code) =>
    Array.from(code.matchAll(/^\/\/ ([\w.-]+js)\n/g), ([, name]) => [name, code]),
  ),
);
const env = { FFDC_LOG: './ffdc/' };

async function listening(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return server;
}

async function incidentOf(cwd, name, moreEnv) {
  expect(await node([name], { cwd, env: { ...env, ...moreEnv } })).toMatchObject({ status: 0, err: '' });
  return (await shown(join(cwd, 'ffdc'), ':'))[0];
}

async function freePort() {
  const server = await listening();
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function expectRouteCaptured(cwd, name) {
  const port = await freePort();
  start(process.execPath, [name], { cwd, env: { ...env, PORT: port } });
  await until(async () => expect((await fetch(`http://127.0.0.1:${port}/orders/7`)).status).toBe(500));
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ key: `GET /orders/:id:${name}:8:Error` }]);
}

async function expectLogCaptured(cwd, name) {
  expect(await incidentOf(cwd, name)).toMatchObject({
    message: 'declined',
    context: ['payment failed', { fields: { orderId: 42 } }],
    breadcrumbs: [{ message: 'info: cart loaded' }],
  });
}

/** A service that fails three times, and once more whenever it is told to. */
const SERVER = `import { ffdc } from 'ffdc';
  const fail = () => { ffdc.log(new Error('boom'), null, 'Orders.place', 'charge'); ffdc.flush(); };
  fail(); fail(); fail();
  console.log('up');
  process.stdin.on('data', fail);`;

const CHECKS = {
  async 'orders.js'(cwd, name) {
    const port = await freePort();
    write(cwd, { [name]: PROGRAMS[name].replace('8443', port) });
    expect(JSON.stringify(await incidentOf(cwd, name))).not.toContain('masked-in');
    const { out } = await cli([], { cwd, terminal: [80] });
    expect(blocks('docs/api.md', 'console')[0]).toContain(out.replace(port, '8443').replace(/ ?\d+s ago/g, ' 0s ago'));
  },
  async 'guard.js'(cwd, name) {
    expect((await incidentOf(cwd, name)).context[0].fields).toHaveProperty('maxRss');
    expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ count: 1000, incidents: { length: 1 } }]);
  },
  async 'classes.js'(cwd, name) {
    expect((await incidentOf(cwd, name)).context).toMatchObject([
      { fields: { state: 'open' } },
      { fields: { number: { reason: 'omitted' } } },
    ]);
  },
  async 'redact.js'(cwd, name) {
    expect(await incidentOf(cwd, name)).toMatchObject({
      message: '[redacted] is closed',
      context: [{ fields: { payerIban: { type: 'redacted' }, pageToken: 'p2' } }],
    });
  },
  async 'shutdown.js'(cwd, name) {
    const rest = "for (let i = 0; i < 5; i++) ffdc.capture('x'); setInterval(Date, 1000); process.kill(process.pid);";
    expect((await node([name], { cwd: write(cwd, { [name]: PROGRAMS[name] + rest }), env })).signal).toBe('SIGTERM');
    expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ count: 5 }]);
  },
  async 'context.js'(cwd, name) {
    expect(await incidentOf(cwd, name)).toMatchObject({
      flow: [{ fields: { jobId: 17 } }],
      breadcrumbs: [{ message: 'cart loaded' }],
    });
  },
  'express-app.js': expectRouteCaptured,
  'fastify-app.js': expectRouteCaptured,
  'pino-app.js': expectLogCaptured,
  'winston-app.js': expectLogCaptured,
  async 'otel-app.js'(cwd, name) {
    const paths = [];
    const receiver = await listening((request, response) => response.end('{}', () => paths.push(request.url)));
    await incidentOf(cwd, name, { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${receiver.address().port}` });
    expect(paths.sort()).toEqual(['/v1/logs', '/v1/metrics']);
  },
  async 'known-app.js'(cwd, name) {
    await incidentOf(cwd, name);
    await cli(['known', 'add', 'known-app', '--note', 'an old friend'], { cwd });
    expect((await node([name], { cwd, env })).out).toContain('is known: an old friend');
  },
  async 'ecosystem.config.cjs'(cwd, name) {
    const [app] = createRequire(import.meta.url)(join(write(cwd, { 'server.js': SERVER }), name)).apps;
    await Promise.all(
      Array.from({ length: app.instances }, () => node([...app.node_args, app.script], { cwd, env: app.env })),
    );
    expect(JSON.parse((await cli(['--json'], { cwd })).out).entries).toMatchObject([{ count: 3 * app.instances }]);
  },
};

test.each(Object.keys({ ...PROGRAMS, ...CHECKS }))('the sample %s does what its page says', (name) => {
  return CHECKS[name](
    application({ [name]: PROGRAMS[name] }, ['express', 'fastify', 'pino', 'winston', '@opentelemetry']),
    name,
  );
});

/** Runs shell lines with the real `ffdc`, and with stand-ins for the tools that would reach another machine. */
function shell(cwd, script, tools = {}, moreEnv = {}) {
  const bin = folder(
    Object.fromEntries(
      Object.entries({ npx: 'exec "$@"', ...tools }).map(([name, body]) => [name, `#!/bin/sh\n${body}\n`]),
    ),
  );
  for (const name of readdirSync(bin)) chmodSync(join(bin, name), 0o755);
  symlinkSync(CLI, join(bin, 'ffdc'));
  return start('bash', ['-eo', 'pipefail', '-c', script], {
    cwd,
    env: { ...moreEnv, PATH: `${bin}:${dirname(process.execPath)}:${process.env.PATH}` },
  }).done;
}

test('both ways to start with no code change capture a crash', async () => {
  const cwd = application({ 'server.js': "throw new Error('crash');" });
  for (const line of blocks('docs/integrations.md', 'sh')[0].trim().split('\n'))
    expect((await shell(cwd, line)).status).toBe(1);
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ message: 'crash', count: 2 }]);
});

describe('the deployment guide', () => {
  function installCommand(root) {
    mkdirSync(join(root, 'node_modules/.bin'), { recursive: true });
    symlinkSync(CLI, join(root, 'node_modules/.bin/ffdc'));
  }

  const [docker, kubernetes, fleet] = blocks('docs/deployment.md', 'sh');
  const [[dockerfile], [manifest]] = ['dockerfile', 'yaml'].map((language) => blocks('docs/deployment.md', language));

  test.each([
    [
      'docker',
      docker,
      JSON.parse(/^CMD (.*)/m.exec(dockerfile)[1]).slice(1),
      dockerfile.matchAll(/^ENV (\w+)=(.*)/gm),
      2,
    ],
    ['kubectl', kubernetes, ['server.js'], manifest.matchAll(/name: (\w+), value: (.*) \}/g), 3],
  ])('reads and unblocks a service through %s', async (tool, script, args, variables, execWords) => {
    const cwd = application({ 'server.js': SERVER });
    const settings = Object.fromEntries(
      Array.from(variables, ([, name, value]) => [name, value.replace(/\/(?:tmp|app)/, cwd)]),
    );
    const app = start(process.execPath, args, { cwd, env: settings, input: null });
    await until(() => expect([app.out, app.err]).toEqual(['up\n', expect.stringContaining('"count":3')]));
    write(cwd, { log: app.err });
    installCommand(cwd);
    const inside = Object.entries(settings)
      .map(([name, value]) => `${name}='${value}'`)
      .join(' ');
    const { status, out } = await shell(cwd, script, {
      [tool]: `if [ "$1" = logs ]; then cat log; else shift ${execWords}; ${inside} exec "$@"; fi`,
    });
    expect([status, out]).toEqual([
      0,
      expect.stringMatching(/ 3 .*Orders\.place:charge[\s\S]*1 running process applied/),
    ]);
    app.child.stdin.end('fail');
    expect((await app.done).err.match(/"kind":"incident"/g)).toHaveLength(2);
  });

  test('merges the stores of many hosts', async () => {
    const cwd = application({ 'server.js': SERVER });
    for (const host of ['web-1', 'web-2']) {
      await node(['server.js'], { cwd, env: { FFDC_LOG: `${host}/ffdc/` } });
      installCommand(join(cwd, host));
    }
    const { out } = await shell(cwd, fleet, {
      ssh: 'host=$1; shift; sh -c "$(echo "$*" | sed -E "s,/(srv|var/log)/shop,$host,g")"',
    });
    expect(out).toMatch(/ 6 .*Orders\.place:charge/);
  });
});

/** In a sample of output, a line of `…` stands for any lines. */
function patternOf(sample) {
  const pieces = sample.split(/^ *…\n/m).map((piece) => piece.replace(/[\\^$.|?*+()[\]{}]/g, '\\$&'));
  return new RegExp(`^${pieces.join('(?:.*\n)+')}$`);
}

test("the README's sample and the triage guide's commands are true of the demo's store", { tags: 'slow' }, async () => {
  const cwd = folder();
  await node([join(ROOT, 'fixtures/demo/tour.js')], { cwd });
  const [, command, sample] = /^\$ (.*)\n([\s\S]*)/.exec(blocks('README.md', 'console')[0]);
  expect((await shell(cwd, command)).out).toMatch(patternOf(sample));

  const commands = blocks('docs/triage.md', 'console').flatMap((block) => block.match(/(?<=^\$ ).*/gm));
  const { status, out } = await shell(cwd, commands.join('\n'));
  expect([status, out]).toEqual([
    0,
    expect.stringMatching(/Added known problem[\s\S]*## `TypeError: fetch failed`[\s\S]*is fixed in 1\.4\.1/),
  ]);
});

test('the extensions page shows the worked examples as they are', () => {
  const examples = readdirSync(join(ROOT, 'fixtures/extensions')).filter((name) => name.endsWith('.js'));
  expect(blocks('docs/extensions.md', 'js')).toEqual(
    expect.arrayContaining(examples.map((name) => read(ROOT, 'fixtures/extensions', name))),
  );
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const broken = Array.from(
    read(ROOT, page)
      .replace(/^```[\s\S]*?^```/gm, '')
      .matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g),
  ).filter(([, file, anchor]) => {
    const target = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
    const anchors = () =>
      read(target)
        .match(/(?<=^#+ ).*/gm)
        .map((title) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
    return !existsSync(target) || (anchor && !anchors().includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  const table = read(ROOT, 'README.md').split('## Documentation')[1];
  expect(PAGES.slice(1).filter((page) => !table.includes(`](${page})`))).toEqual([]);
});

test('the API reference has every option, and its package.json is accepted', async () => {
  const [declared] = /^export interface Options \{[\s\S]*?^\}/m.exec(read(ROOT, 'src/capture/config/options.ts'));
  const listed = read(ROOT, 'docs/api.md').match(/(?<=^\| `)\w+/gm);
  expect(listed).toEqual(expect.arrayContaining(declared.match(/(?<=^ {2})\w+/gm)));

  const [manifest] = blocks('docs/api.md', 'json');
  const cwd = application({ 'package.json': manifest, 'main.cjs': "require('ffdc').ffdc.capture('ACC-' + 12345678);" });
  expect(await node(['--require', 'ffdc/register', 'main.cjs'], { cwd })).toMatchObject({ status: 0, err: '' });
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ message: '[redacted]' }]);
});

test('the files and folders that the architecture page names exist', () => {
  const paths = read(ROOT, 'docs/architecture.md').match(/(?<=`)[a-z][\w./-]*(?:\.[jt]s|\/)(?=`)/g);
  expect(paths.length).toBeGreaterThan(40);
  expect(paths.filter((path) => !existsSync(join(ROOT, 'src', path)) && !existsSync(join(ROOT, path)))).toEqual([]);
});
