import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../support/files.js';
import { cli, startTail, until } from '../support/processes.js';

const MESSAGE = 'declined, card expired';
const FRAME = '    at charge (/app/src/orders.js:5:1)';
const TRACE = `Error: ${MESSAGE}\n${FRAME}`;
const TIME = '2026-03-05T09:44:07.000Z';

async function listed(log) {
  const { status, out, err } = await cli(['summary', 'log', '--json'], { cwd: folder({ log }) });
  expect(status, err).toBe(0);
  return JSON.parse(out).entries;
}

test.each([
  'online\n',
  'online\nlistening\n',
  'online\n\n{"level":30}\n',
  'starting\nlogin\n',
  'message\n',
  'message\nlistening\n',
  'online,ready,warm\n',
  'online,ready\nlistening\n',
])('a text log that starts with %j keeps its commas', async (start) => {
  expect(await listed(`${start}${TRACE}\n`)).toMatchObject([{ message: MESSAGE, count: 1 }]);
});

test('a line of a message is no header', async () => {
  expect(await listed(`Error: the till is\noffline\n${FRAME}\n`)).toMatchObject([{ message: 'the till is\noffline' }]);
});

test.each([
  ['a single row with a cell of several lines', `time,message\n${TIME},"${TRACE}"\n`],
  ['no line break at its end', `time;host;message\r\n${TIME};web-1;"${TRACE}"`],
  ['a first row without quotes', `time\tmessage\n${TIME}\tlistening\n${TIME}\t"${TRACE}"\n`],
  ['an empty last cell', `time,message,user\n${TIME},listening,\n${TIME},"${TRACE}",\n`],
  ['a delimiter after the header', `time,message,\n${TIME},listening\n${TIME},"${TRACE}"\n`],
  ['an empty line after the header', `time,message\n\n${TIME},"${TRACE}"\n`],
  ['a title that looks like a header', `Logs\ntime,message\n${TIME},"${TRACE}"\n`],
  ['a row for each line', `time,message\n${TIME},"Error: ${MESSAGE}"\n${TIME},${FRAME}\n`],
])('CSV with %s is read', async (_, log) => {
  expect(await listed(log)).toMatchObject([{ message: MESSAGE, count: 1, lastSeen: TIME }]);
});

test.each([
  [`@message\n"${TRACE}"\n`, MESSAGE],
  [`errorMessage\nlistening\n"${TRACE}"\n`, MESSAGE],
  [`_raw\nError: declined\n"${FRAME}"\n`, 'declined'],
])('CSV of one column, %j, is read', async (log, message) => {
  expect(await listed(log)).toMatchObject([{ message, count: 1 }]);
});

test('a header alone holds nothing, and is no damage', async () => {
  const { status, err } = await cli(['summary', 'log'], { cwd: folder({ log: 'time,message\n' }) });
  expect([status, err]).toEqual([1, expect.stringMatching(/^[^\n]*no records and no stack traces[^\n]*\n$/)]);
});

test('when following, the first row may come long after the header', async () => {
  // A file of under 100 bytes is not read yet.
  const columns = Array.from({ length: 12 }, (_, index) => `attribute${index}`);
  const cwd = folder({ log: `time,message,${columns}\n` });
  const tail = await startTail(['log'], { cwd });
  appendFileSync(join(cwd, 'log'), `${TIME},"${TRACE}",${columns}\n`);
  await until(() => expect(tail.records()).toMatchObject([{ message: MESSAGE, time: TIME }]));
});
