// @module-tag slow
import { expect, test } from 'vitest';
import { application } from '../support/files.js';
import { entries, node } from '../support/processes.js';

const CALLS = {
  capture: 'ffdc.capture(error, {})',
  log: "ffdc.log(error, null, 'Tree.walk', 'deep', {})",
  'a wrapped error': "ffdc.log(new Error('walk failed', { cause: error }), null, 'Tree.walk', 'deep')",
  'capture with variants': 'ffdc.capture(error)',
};
const EARLIER = "ffdc.log(new Error('earlier'), null, 'Other', 'one');";

/** The entries that the program leaves, without the earlier one, and what it printed. */
async function outcome(code) {
  const cwd = application({ 'main.js': `import { ffdc } from 'ffdc';\n${code}` });
  const { status, signal, out, err } = await node(['main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect({ status, signal, err }).toEqual({ status: 0, signal: null, err: '' });
  return { out, found: (await entries(`${cwd}/ffdc`)).filter(({ sourceId }) => sourceId !== 'Other') };
}

test.each(
  Object.keys(CALLS).flatMap((name) => [
    [name, 'first', ''],
    [name, 'second', EARLIER],
  ]),
)(
  '%s in every frame of a stack overflow, as the %s capture, counts each call that returned',
  async (name, _, before) => {
    const { out, found } = await outcome(`${before}
      ffdc.configure({ variants: ${name.endsWith('variants') ? 5 : 0} });
      let calls = 0, first;
      function walk() { try { walk(); } catch (thrown) { const error = (first ??= thrown); ${CALLS[name]}; calls++; throw error; } }
      try { walk(); } catch {}
      console.log(calls);`);
    expect(Number(out)).toBeGreaterThan(1000);
    expect(found).toMatchObject([{ count: Number(out), incidents: [expect.any(String)] }]);
  },
);

test.each([
  ['ends by itself', ''],
  ['exits at once', 'process.exit(0);'],
])('one log in the innermost catch has its incident, in a program that %s', async (_, end) => {
  for (const before of ['', EARLIER]) {
    const { found } = await outcome(`${before}
      function walk() { try { walk(); } catch (error) { ${CALLS.log}; } }
      walk(); ${end}`);
    expect(found).toMatchObject([{ exception: 'RangeError', count: 1, incidents: [expect.any(String)] }]);
  }
});
