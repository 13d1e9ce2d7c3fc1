import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { callMain, canCallMain } from './call-main.js';
import { jsonLines, ROOT } from './files.js';

export const CLI = join(ROOT, 'bin/ffdc');

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what a terminal is sent
const PROGRESS = /(?:\r\x1b\[2K\x1b\[\?7l\w+…[^\r]*)+\r\x1b\[2K/g;

/** Starts a program. `out` and `err` grow as it prints; `done` resolves when it has ended. */
export function start(command, args, { cwd = ROOT, env, input, ipc, ...options } = {}) {
  const stdio = ['pipe', 'pipe', 'pipe', ...(ipc ? ['ipc'] : [])];
  const child = spawn(command, args, { cwd, env: { ...inheritedEnv(), ...env }, stdio, ...options });
  const running = { child, out: '', err: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (running.out += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (running.err += text));
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  running.done = once(child, 'close').then(([status, signal]) => ({
    status,
    signal,
    out: running.out,
    // A loaded machine makes any read slow enough to show its progress.
    err: running.err.replace(PROGRESS, ''),
  }));
  running.stop = (signal = 'SIGINT') => child.kill(signal) && running.done;
  onTestFinished(async () => {
    if (options.detached && child.stdout.readable) killGroup(child.pid);
    if (child.kill('SIGKILL')) await once(child, 'exit');
  });
  return running;
}

function inheritedEnv() {
  const { FORCE_COLOR: _force, NO_COLOR: _none, NODE_OPTIONS: _options, ...inherited } = process.env;
  return inherited;
}

function killGroup(pid) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // Its last process has just ended.
  }
}

export function node(args, options) {
  return start(process.execPath, args, options).done;
}

const PRELUDE = "import { createFfdc, ffdc } from 'ffdc'; import fs from 'node:fs';\n";

/** Runs a module's text with `ffdc`, `createFfdc` and `fs` imported. */
export function script(code, env = {}, options = {}) {
  return startScript(code, env, options).done;
}

export function startScript(code, env = {}, options = {}) {
  return start(process.execPath, scriptArguments(code), { cwd: ROOT, env, ...options });
}

export function scriptArguments(code) {
  return ['--input-type=module', '-e', PRELUDE + code];
}

/** A process that keeps running. `call(code)` runs the body of an async function in it, and resolves to the result. */
export async function service(env, options = {}) {
  const code = `
    globalThis.fail = (probe, times = 1, ...context) => {
      for (let i = 0; i < times; i++) ffdc.log(new Error('boom'), null, 'Orders.place', probe, ...context);
    };
    process.on('message', async (code) => process.send({ result: await eval('(async () => {' + code + '})()') }));
    process.send('ready');`;
  const running = startScript(code, env, { ipc: true, ...options });
  const answer = () =>
    Promise.race([
      once(running.child, 'message'),
      running.done.then(({ err }) => Promise.reject(new Error(`ended: ${err}`))),
    ]);
  await answer();
  running.call = async (body) => {
    running.child.send(body);
    return (await answer())[0].result;
  };
  running.end = () => {
    running.child.send('process.exit(0)');
    return running.done;
  };
  return running;
}

const TERMINAL_ENV = { NO_COLOR: '1', TERM: 'xterm' };

/** Starts the CLI as a process. `terminal: [columns, rows]` makes the output a terminal of that size. */
export function startCli(args, { terminal, ...options } = {}) {
  const [columns, rows = 24] = terminal ?? [];
  const asTerminal = `data:text/javascript,for (const s of [process.stdout, process.stderr]) Object.assign(s, { isTTY: true, columns: ${columns}, rows: ${rows} })`;
  const env = { ...(terminal && TERMINAL_ENV), ...options.env };
  return start(process.execPath, [...(terminal ? ['--import', asTerminal] : []), CLI, ...args], { ...options, env });
}

/**
 * Runs the CLI to its end, with the options of `startCli`. It calls `main` in this process where that gives the same
 * result, and otherwise starts a process. A test of the process itself, or of its pipes, uses `startCli`.
 */
export async function cli(args, options = {}) {
  if (!canCallMain(args, options)) return startCli(args, options).done;
  const env = { ...inheritedEnv(), ...(options.terminal && TERMINAL_ENV), ...options.env };
  const result = await callMain(args, { ...options, env });
  return { ...result, err: result.err.replace(PROGRESS, '') };
}

/** The entries of stores that must read without a warning. */
export async function entries(...args) {
  const { status, out, err } = await cli(['summary', '--json', ...args]);
  expect({ status, err }).toEqual({ status: 0, err: '' });
  return JSON.parse(out).entries;
}

/** Counts by probe. */
export async function counts(...args) {
  return Object.fromEntries((await entries(...args)).map(({ probeId, count }) => [probeId, count]));
}

export async function shown(store, key, ...flags) {
  const { status, out, err } = await cli(['show', key, '-s', store, '--json', ...flags]);
  expect(status, err).toBe(0);
  return jsonLines(out);
}

/** Starts `tail --json` and waits until it is following. */
export async function startTail(args, options = {}) {
  const tail = startCli(['tail', '--json', ...args], { terminal: [200], ...options });
  await until(() => expect(tail.err).toContain('following'));
  tail.records = () => jsonLines(tail.out.slice(0, tail.out.lastIndexOf('\n') + 1));
  tail.probes = () => tail.records().map(({ probeId }) => probeId);
  return tail;
}

export function until(assertion) {
  return vi.waitFor(assertion, { timeout: 30_000, interval: 25 });
}
