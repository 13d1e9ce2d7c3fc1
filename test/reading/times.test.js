import { expect, test } from 'vitest';
import { cli } from '../support/processes.js';
import { incident, lines } from '../support/records.js';

const trace = (start, line) => `${start} Error: boom\n    at f (/app/src/a.js:${line}:1)\n`;

async function entriesOf(input, ...flags) {
  const { status, out, err } = await cli(['summary', '-', '--json', ...flags], { input });
  expect({ status, err }).toEqual({ status: 0, err: expect.not.stringContaining('warning') });
  return JSON.parse(out).entries;
}

/** The time that each start of a line gives its trace, in one log. */
async function timesOf(starts, ...flags) {
  const entries = await entriesOf(starts.map((start, index) => trace(start, index + 1)).join(''), ...flags);
  return Object.fromEntries(entries.map(({ probeId, lastSeen }) => [starts[probeId - 1], lastSeen]));
}

const all = (starts, time) => Object.fromEntries(starts.map((start) => [start, time]));

const WORDS = 'GET CAT EAT ART PET WET MET BOT COT WIT WEST AFT RET SBT SRT POST PM2 AMQP'.split(' ');
const BEFORE_WORDS = WORDS.flatMap((word) => [
  `2026-03-25 09:44:07 ${word} /orders`,
  `2026-03-25T09:44:07.000 ${word}`,
  `[2026-03-25 09:44:07 ${word}]`,
  `[2026-03-25 09:44:07:000 ${word} /orders]`,
  `25/Mar/2026:09:44:07 ${word}:`,
  `Mar 25, 2026 9:44:07 AM ${word}`,
  `[3/25/26 9:44:07 ${word}]`,
]);

test.each([
  [[], null],
  [['--zone', 'UTC'], '2026-03-25T09:44:07.000Z'],
])('with %j, a word after a time is neither its zone nor its half of the day', async (flags, time) => {
  expect(await timesOf(BEFORE_WORDS, ...flags)).toEqual(all(BEFORE_WORDS, time));
});

test("offsets and common names are zones anywhere, and rare names in IBM's brackets", async () => {
  const starts = [
    '2026-03-25T09:44:07Z',
    '2026-03-25 09:44:07 UTC GET /orders',
    '2026-03-25 10:44:07 CET',
    '2026-03-25 17:44:07 SGT',
    '2026-03-25 22:44:07 NZDT',
    '[25/Mar/2026:15:14:07 +0530]',
    'Mar 25, 2026 5:44:07 AM EDT',
    'Wed Mar 25 2026 10:44:07 GMT+0100',
    '[03/25/2026, 6:44:07 PM JST]',
    '[25.03.26 10.44.07 GMT+1]',
    '[3/25/26 13:44:07:000 GET]',
    '[2026/03/25 11:44:07:000 CAT]',
    '[25.03.26 10:44:07:000 SEČ]',
  ];
  expect(await timesOf(starts, '--zone', 'Asia/Kathmandu')).toEqual(all(starts, '2026-03-25T09:44:07.000Z'));
});

test('a rare name counts in a field that holds only the time', async () => {
  const time = '2026-03-25 12:44:07 EAT';
  for (const entry of [{ time, stack: trace('', 1).trim() }, incident({ time })])
    expect(await entriesOf(lines(entry))).toMatchObject([{ lastSeen: '2026-03-25T09:44:07.000Z' }]);
});
