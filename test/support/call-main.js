import { createRequire } from 'node:module';
import { Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { ROOT } from './files.js';

const require = createRequire(import.meta.url);

/** The variables that the CLI reads from `io.env`. Node.js itself reads others, such as TZ, TMPDIR and NODE_OPTIONS. */
const IO_VARIABLE = /^(?:FFDC_\w+|FORCE_COLOR|NO_COLOR|TERM|COLUMNS)$/;

/** `ffdc run` starts a child on the process's own streams, and these paths name those streams or the process. */
const NEEDS_PROCESS = /^run$|\/(?:dev|proc)\//;

const PIPE_BYTES = 64 * 1024;

let isRunning = false;

/**
 * Whether `callMain` would do what a process does. Calls that overlap get processes: they may be testing a race, and
 * this process has only one working directory.
 */
export function canCallMain(args, { cwd: _cwd, terminal: _terminal, env = {}, input, ...spawnOptions }) {
  return (
    !isRunning &&
    input !== null &&
    Object.keys(spawnOptions).length === 0 &&
    Object.keys(env).every((name) => IO_VARIABLE.test(name)) &&
    ![...args, ...Object.values(env)].some((word) => NEEDS_PROCESS.test(word))
  );
}

/** Runs the built CLI in this process, which takes a few milliseconds. `env` is the whole environment. */
export async function callMain(args, { cwd = ROOT, env, input = '', terminal }) {
  const { main } = require('../../dist/cjs/cli/main.js');
  const [stdout, stderr] = [output(terminal), output(terminal)];
  const stdin = Readable.from(chunksOf(Buffer.from(input)), { objectMode: false });
  const variables = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : [[name, `${value}`]]));
  const previous = process.cwd();
  process.chdir(cwd);
  isRunning = true;
  try {
    const io = { stdin, stdout, stderr, env: Object.fromEntries(variables), onInterrupt() {} };
    const status = await main(args.map(String), io);
    return { status, signal: null, out: stdout.text(), err: stderr.text() };
  } finally {
    isRunning = false;
    process.chdir(previous);
    // `main` may finish without a turn of the event loop, and a test that calls it in a loop would then get no events.
    await setImmediate();
  }
}

function output(terminal) {
  const chunks = [];
  const stream = new Writable({
    write(chunk, _, done) {
      // The CLI may reuse its buffer once the write is done.
      chunks.push(Buffer.from(chunk));
      done();
    },
  });
  const screen = terminal && { isTTY: true, columns: terminal[0], rows: terminal[1] ?? 24 };
  return Object.assign(stream, screen, { text: () => Buffer.concat(chunks).toString() });
}

/** Input arrives in pieces, as it does through a pipe. */
function* chunksOf(bytes) {
  for (let from = 0; from < bytes.length; from += PIPE_BYTES) yield bytes.subarray(from, from + PIPE_BYTES);
}
