import { expect, test } from 'vitest';
import { folder } from '../support/files.js';
import { cli, entries } from '../support/processes.js';

const incident = (message, probe = 1) =>
  Buffer.concat([
    Buffer.from(
      `------Start of DE processing------ = [3/25/24 9:44:07:089 CET]\nException = a.Boom\nSource = a.Shop\nprobeid = ${probe}\nStack Dump = a.Boom: `,
    ),
    message,
    Buffer.from('\n\nDump of callerThis\nnull\n'),
  ]);
const NAME = 'ffdc_24.03.25_09.44.07.0.log';

test.each([
  ['shift_jis', '93fa967b', '日本'],
  ['MS932', '83478389815b', 'エラー'],
  ['gbk', 'b4edcef3', '错误'],
  ['cp949', '8c63b0a1c652', '똠가힣'],
  ['1251', 'cef8e8e1eae0', 'Ошибка'],
  ['windows-1250', '62b3b964', 'błąd'],
])('%s is warned of, and read once named, beside a file in UTF-8', async (encoding, hex, text) => {
  const input = incident(Buffer.from(hex, 'hex'));
  const store = folder({ [NAME]: input, 'ffdc_24.03.25_09.44.07.1.log': incident(Buffer.from('déjà réglé'), 2) });
  for (const path of [store, '-'])
    expect((await cli(['summary', path], { input })).err).toMatch(/^ffdc: warning: [^\n]*--encoding[^\n]*\n$/);
  const listed = await entries(store, '--encoding', encoding, '--sort', 'source');
  expect(listed.map(({ message }) => message)).toEqual([text, 'déjà réglé']);
});

test('Western text in Windows-1252 is not warned of', async () => {
  const text = 'Größe, conexão, ¿Él? «\xa0créé\xa0» à 20\xa0°C, transação, päällä, nº 5';
  expect(await entries(folder({ [NAME]: incident(Buffer.from(text, 'latin1')) }))).toMatchObject([{ message: text }]);
});
