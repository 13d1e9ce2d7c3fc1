import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, jsonLines } from '../support/files.js';
import { cli, entries } from '../support/processes.js';

const incident = (date, probe = 1) =>
  `------Start of DE processing------ = [${date}]\nException = org.example.Boom\nSource = org.example.Shop.pay\nprobeid = ${probe}\nStack Dump = org.example.Boom\n\nDump of callerThis\nnull\n`;
const RULE = '------+------+---------------------------+---------------------------+---------------------------\n';
const summary = (date, probe = 1, link = '') =>
  `\n Index  Count  Time of first Occurrence    Time of last Occurrence     Exception SourceId ProbeId\n${RULE}     0      2 ${date.padStart(27)} ${date.padStart(27)} org.example.Boom org.example.Shop.pay ${probe}\n${link && `${' '.repeat(76)}- C:\\logs\\${link}\n`}${RULE}`;

// Each is 5 March 2024 at 08:44:07.089 UTC.
const SPELLINGS = [
  '3/5/24 3:44:07:089 EST',
  '3/5/24, 0:44:07:089 PST\u202f',
  '5/3/24, 9:44:07:089 CET',
  '5/03/24 3:44:07:089 PET',
  '05/03/24 3:44:07:089 COT',
  '05/03/2024, 9:44:07:089 CET',
  '05/03/2024 5:44:07:089 BRT',
  '3/5/24 5:44:07:089 BRT',
  '5.3.24 9:44:07:089 CET',
  '05.03.2024, 10:44:07:089 EET',
  '05-03-24 9:44:07:089 CET',
  '2024.03.05. 9:44:07:089 CET',
  '2024. 03. 05. 9:44:07:089 CET',
  '2024/03/05 17:44:07:089 JST',
  '24/03/05 17:44:07:089 JST',
  '05.03.24, 09:44:07:089 MEZ',
  '24-3-5 16:44:07:089 HKT',
  '2024/3/5   16:44:07:089 GMT+08:00',
  '24. 3. 5.   17:44:07:089 KST',
  '05/03/24 9.44.07:089 CET',
  '5.3.2024 10.44.07:089 EET',
  '2024-03-05 09:44:07:089 CET',
  '05.03.24 9:44:07:089 SEČ',
  '5.03.24 г., 10:44:07:089 EET ч.',
  '5/3/2567, 15:44:07:089 ICT',
  '5/3/67 15:44:07:089 ICT',
  '5/3/67 8:44:07:089 UTC',
  '15:44:07:089 ICT, 05/03/2024',
  '٥\u200f/٣\u200f/٢٠٢٤ ١٠:٤٤:٠٧:٠٨٩ EET',
  '2024-03-05T09:44:07.089+0100',
  '05.03.24 11:44:07:089 MSK',
  '05/03/24 4:44:07:089 VET',
  '3/5/24 12:14:07:089 IRST',
];
const TIME = '2024-03-05T08:44:07.089Z';

test('every spelling is read, in incidents and in summaries', async () => {
  const files = SPELLINGS.flatMap((date, index) => [
    [`ffdc_24.03.05_09.44.07.${index}.log`, incident(date, `incident-${index}`)],
    [`exception_summary_24.03.05_09.44.07.${index}.log`, summary(date, `summary-${index}`)],
  ]);
  const listed = await entries(folder(Object.fromEntries(files)));
  expect(listed).toHaveLength(files.length);
  expect(
    listed.filter(
      ({ firstSeen, lastSeen, sourceId, exception }) =>
        firstSeen !== TIME || lastSeen !== TIME || sourceId + exception !== 'org.example.Shop.payorg.example.Boom',
    ),
  ).toEqual([]);
});

test.each([
  ['its own name', { 'ffdc_24.05.03_09.00.00.0.log': incident('5/3/24 9:00:00:000 UTC') }, '2024-05-03'],
  [
    'its own name, across midnight',
    { 'ffdc_24.03.04_23.59.59.0.log': incident('5/3/24 0:00:00:001 UTC') },
    '2024-03-05',
  ],
  ['a linked name', { 'copy.txt': summary('5/3/24 9:00:00:000 UTC', 1, 'ffdc_24.03.05_09.00.00.0.log') }, '2024-03-05'],
  [
    'another file of the store',
    {
      'a_exception.log': summary('5/3/24 9:00:00:000 UTC'),
      'ffdc_24.01.02_01.00.00.0.log': incident('2/1/24 1:00:00:000 UTC', 2),
    },
    '2024-03-05',
  ],
  [
    'a linked name, against its own',
    {
      'exception_summary_24.02.01_00.00.00.0.log': summary('1/2/24 9:00:00:000 UTC', 1, 'ffdc_24.01.02_09.00.00.0.log'),
    },
    '2024-01-02',
  ],
  ['a day past the twelfth', { 'copy.txt': incident('5/23/24 9:00:00:000 UTC') }, '2024-05-23'],
])('the order of day and month comes from %s', async (_, files, day) => {
  expect((await entries(folder(files), '--probe', '1'))[0].firstSeen.slice(0, 10)).toBe(day);
});

test('where nothing tells day from month, nothing is guessed', async () => {
  const { out, err } = await cli([
    'show',
    'Boom',
    '-s',
    join(folder({ copy: incident('5/3/24 9:00:00:000 UTC') }), 'copy'),
    '--json',
  ]);
  expect([JSON.parse(out).time, JSON.parse(out).localTime]).toEqual([null, undefined]);
  expect(err).toContain('no file name tells its day from its month');
});

test('an ambiguous zone or unreadable date gives a local time and one warning, until --zone settles it', async () => {
  const store = folder({
    'ffdc_24.07.01_09.00.00.0.log': incident('7/1/24 9:00:00:250 CST', 'a'),
    'ffdc_24.01.05_09.00.00.0.log': incident('5/1/24 9:00:00:000 IST', 'b'),
    'ffdc_24.03.05_03.44.07.0.log': incident('2024-03-05 03 H 44 min 07 s:SSS z', 'c'),
    'ffdc_24.02.01_09.00.00.0.log': incident('the first of February', 'd'),
  });
  const { out, err } = await cli(['summary', store, '--json', '--sort', 'last', '--since', '2024-01-20']);
  expect(JSON.parse(out).entries.map(({ lastSeen, lastSeenLocal }) => [lastSeen, lastSeenLocal])).toEqual([
    [null, '2024-07-01T09:00:00.250'],
    [null, '2024-03-05T03:44:07.000'],
    [null, '2024-02-01T09:00:00.000'],
  ]);
  expect(err).toMatch(/^ffdc: warning: [^\n]*--zone <IANA name>[^\n]*\n$/);
  expect(jsonLines((await cli(['show', ':a:', '-s', store, '--json'])).out)).toMatchObject([
    { time: null, localTime: '2024-07-01T09:00:00.250' },
  ]);
  expect((await entries(store, '--zone', 'Europe/Dublin', '--sort', 'source')).map(({ lastSeen }) => lastSeen)).toEqual(
    ['2024-07-01T08:00:00.250Z', '2024-01-05T09:00:00.000Z', '2024-03-05T03:44:07.000Z', '2024-02-01T09:00:00.000Z'],
  );
});

// Names and dates as OpenJDK 17 formats them.
test.each([
  ['Thai', '67.03.05_15.44.07', '5/3/67 15:44:07:089 ICT'],
  ['Thai digits', '๖๗.๐๓.๐๕_๑๕.๔๔.๐๗', '๕/๓/๒๕๖๗, ๑๕:๔๔:๐๗:๐๘๙ ICT'],
  ['Marathi', '२४.०३.०५_१५.४४.०७', '५/३/२४, १५:४४:०७:०८९ ICT'],
  ['Santali', '᱒᱔.᱐᱓.᱐᱕_᱐᱙.᱔᱔.᱐᱗', '᱕/᱓/᱒᱔ ᱙:᱔᱔:᱐᱗:᱐᱘᱙ CET'],
  ["Japan's eras", '06.03.05_17.44.07', 'R6.03.05 17:44:07:089 JST'],
  ["Japan's eras by name", '06.03.05_17.44.07', '令和6.03.05 17:44:07:089 JST'],
  ['Hong Kong', '24.03.05_16.44.07', '24年3月5日  16:44:07:089 HKT'],
  ['Latvian', '24.03.05_10.44.07', '24.5.3 10:44:07:089 EET'],
  ['Albanian', '24.03.05_09.44.07', '24-03-05 9:44:07:089 CET.'],
])("a file's name follows the locale too: %s", async (_, stamp, date) => {
  const name = `ffdc_${stamp}.0.log`;
  const store = folder({ [name]: incident(date), [`exception_summary_${stamp}.0.log`]: summary(date, 1, name) });
  expect(await entries(store)).toMatchObject([{ count: 2, firstSeen: TIME, lastSeen: TIME }]);
});

test.each([
  ['16:44:07:089 PST', 'Asia/Manila'],
  ['19:44:07:089 EST', 'Australia/Sydney'],
  ['0:44:07:089 PST', 'Asia/Tokyo'],
])('%s with --zone %s: the flag wins where its zone uses that name', async (time, zone) => {
  const store = folder({ 'ffdc_24.03.05_16.44.07.0.log': incident(`3/5/24 ${time}`) });
  expect((await entries(store, '--zone', zone))[0].lastSeen).toBe(TIME);
});
