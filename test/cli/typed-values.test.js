import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { cli, script } from '../support/processes.js';
import { countsOf, lines, row } from '../support/records.js';

describe('FFDC_LOG', () => {
  async function failWith(log) {
    const cwd = application();
    const env = { FFDC_LOG: log, HOME: join(cwd, 'home') };
    const { err } = await script("ffdc.log(new Error('boom'), null, 'Orders.place', 'charge')", env, { cwd });
    return { cwd, env, err, made: readdirSync(cwd).filter((name) => !/^(?:node_modules|package.json)$/.test(name)) };
  }

  test.each([
    ['"./ffdc/"', 'ffdc'],
    ["'./ffdc/' ", 'ffdc'],
    [' ./ffdc/\r', 'ffdc'],
    ['./ffdc\\', 'ffdc'],
    ['~/ffdc/', 'home/ffdc'],
    ['~ffdc/', '~ffdc'],
    ['./off/', 'off'],
  ])('%j is the directory %s, for the library and the CLI', async (log, store) => {
    const { cwd, env, err, made } = await failWith(log);
    expect([err, made]).toEqual(['', [store.split('/')[0]]]);
    expect(readdirSync(join(cwd, store))).toContain('writers');
    expect((await cli(['summary'], { cwd, env })).out).toContain('Orders.place');
  });

  test("the CLI reads the store that the application's package.json names", async () => {
    const manifest = JSON.stringify({ ffdc: { options: { log: './var/ffdc.jsonl' } } });
    const cwd = folder({ 'package.json': manifest, 'var/ffdc.jsonl': lines(countsOf([row()])) });
    expect((await cli([], { cwd })).out).toContain('Orders.place');
  });

  test('a word in quotes is that word', async () => {
    expect(await failWith('"stderr"')).toMatchObject({ made: [], err: expect.stringContaining('"kind":"incident"') });
  });

  test.each([
    ['off', 'off', '"suppress"'],
    ['None', 'None', '"suppress"'],
    ['true', 'true', '"stderr"'],
    ['logs\\ffdc\\', 'logs\\ffdc', 'Only Windows'],
    ['$HOME/ffdc/', '$HOME', 'variable'],
  ])('%j keeps its meaning, with one warning', async (log, name, advice) => {
    const { err, made } = await failWith(log);
    expect(made).toEqual([name]);
    expect(err).toMatch(/^ffdc: FFDC_LOG is "[^\n]+\n$/);
    expect(err).toContain(advice);
  });

  test('ffdc run warns too, once', async () => {
    const args = ['run', '--', process.execPath, '-e', '0'];
    const { err } = await cli(args, { cwd: folder(), env: { FFDC_LOG: 'false' } });
    expect(err.match(/"suppress"/g)).toHaveLength(1);
  });
});

describe('--since and --until', () => {
  async function kept(times, ...flags) {
    const rows = Object.entries(times).map(([probe, time]) => row({ probe, first: new Date(time).toISOString() }));
    const options = { input: lines(countsOf(rows)), env: { TZ: 'Asia/Tokyo' } };
    const { status, out, err } = await cli(['summary', '-', '--json', ...flags], options);
    return { status, err, probes: out && JSON.parse(out).entries.map(({ probeId }) => probeId) };
  }
  const around = (time) => ({ before: time - 1, at: time, after: time + 1 });
  const exactly = { status: 0, err: '', probes: ['at'] };

  test.each([
    ['2024-03-05 08:00:00 UTC', '2024-03-05 09:00:00 +0100'],
    ['2024-03-05 02:00 America/Chicago', '2024-03-05 2am America/Chicago'],
    ['@1709625600', '1709625600000'],
    ['2024-03-05 17:00', '2024/3/5 5pm'],
    ['2024-03-05t08:00:00,000z', '2024-03-05 09:00:00 +0100 CET'],
    ['Tue, 05 Mar 2024 08:00:00 GMT', 'Tue Mar  5 09:00:00 CET 2024'],
    ['Mar 5, 2024 2:00 AM America/Chicago', '"2024-03-05T03:00-05"'],
  ])('%s and %s are one moment', async (since, until) => {
    expect(await kept(around(1_709_625_600_000), '--since', since, '--until', until)).toEqual(exactly);
  });

  test("a time of day is the machine's own", async () => {
    const day = new Date(Date.now() + 9 * 3_600_000).toISOString().slice(0, 10);
    const times = around(Date.parse(`${day}T14:30+09:00`));
    const { probes } = await kept(times, '--since', 'yesterday 14:30', '--until', '14:30');
    expect(probes.sort()).toEqual(['at', 'before']);
  });

  const lately = () => ({ before: Date.now() - 7_300_000, at: Date.now() - 6_000_000 });

  test.each(['-2h', 'now-2h', 'PT2H', '1H60M'])('%s is a span', async (span) => {
    expect(await kept(lately(), '--since', span)).toEqual(exactly);
  });

  test('a capital M is still minutes, with a warning', async () => {
    expect(await kept(lately(), '--since', '120M')).toEqual({ ...exactly, err: expect.stringContaining('"mo"') });
  });

  test.each([
    ['2024-02-30', 'takes a span'],
    ['25:00', 'takes a span'],
    ['20240305', 'takes a span'],
    ['2024-03-05 08:00 CST', '"CST" is unknown or ambiguous'],
  ])('%s is refused', async (text, message) => {
    expect(await kept({}, '--since', text)).toMatchObject({ status: 2, err: expect.stringContaining(message) });
  });
});
