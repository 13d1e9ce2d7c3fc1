import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, ROOT } from '../support/files.js';
import { cli } from '../support/processes.js';
import { countsOf, incident, keyOf, lines, row } from '../support/records.js';
import { looks } from './looks.js';
import { open } from './open.js';
import { at, OLDER, REFUSED, shop } from './shop.js';

test('the list has counts, marks, hosts and versions, and can be searched, sorted and grouped', async () => {
  const { page, shows } = await open(await shop());
  await shows('h1', ['3 kinds of failure, from 2 causes']);
  await shows('.count', ['1,200', '52', '30']);
  await shows('.row .badge', ['known', '2 variants', 'regressed']);
  await shows('.shares li', ['web-1\n1,232', 'web-2\n50', '1.9\n1,232', '1.10\n50']);

  await page.getByLabel('Sort').selectOption('Last seen');
  await shows('.count', ['52', '1,200', '30']);
  await page.getByRole('button', { name: 'Unknown' }).click();
  await shows('.count', ['52', '30']);
  await page.getByRole('button', { name: 'All' }).click();
  await page.getByRole('button', { name: 'By cause' }).click();
  await shows('h2.cause', ['TypeError: no lines', `Error: ${REFUSED}\n2 keys`]);

  await page.getByLabel('Search').fill('audit econnrefused');
  await shows('.count', ['30']);
  await shows('.shares b', ['30', '30']);
  await page.getByLabel('Search').fill('no such words');
  await shows('.empty', ['No key matches.']);
});

test.each([
  ['hour', '2026-03-05T01:30:00.000Z', '2026-03-05 09:00'],
  ['day', '2026-02-01T01:30:00.000Z', '2026-03-05'],
  ['week', '2025-11-01T01:30:00.000Z', '2026-03-02'],
  ['month', '2023-11-01T01:30:00.000Z', '2026-03'],
  ['year', '1970-01-01T00:00:00.000Z', '2026'],
])('a chart per %s is in UTC, and draws only the times that the store holds', async (step, first, label) => {
  const ffdc = lines(countsOf([row({ count: 100, first, last: at('09'), hours: { '2026-03-05T09:00Z': 60 } })]));
  const { shows } = await open(folder({ ffdc }), { timezoneId: 'Asia/Tokyo' });
  await shows('.chart h2', [`Occurrences per ${step}\nPeak: 60 from ${label} UTC`]);
  await shows('.chart .small', [expect.stringContaining('Not drawn: 39 occurrences')]);
});

test('an incident has its source, locals and folds, under a link of its own', async () => {
  const cwd = await shop();
  const { page, shows, texts } = await open(cwd, { hash: `#${OLDER.id}` });
  await shows('h1', ['TypeError: no lines']);
  await shows('.known-note', [expect.stringMatching(/regressed\s+guarded\s+Fixed in 1\.10/)]);
  await shows('.source [aria-current="true"] th', ['8']);
  expect((await texts('main')).join()).toMatch(
    /coupon: "SPRING"\ncart: Array\(20\) { 0: "sku-0", [^\n]*… }\n3 library frames\n.*id: 7/s,
  );
  await page.getByText('cart: Array(20)').click();
  await page.getByText('3 library frames').click();
  await shows('.stack', [expect.stringMatching(/19: "sku-19".*layer_c/s)]);

  await page.getByRole('link', { name: 'no cart' }).click();
  await shows('h1', ['TypeError: no cart']);
  await (await open(cwd, { hash: new URL(page.url()).hash })).shows('h1', ['TypeError: no cart']);
  await page.goBack();
  await shows('h1', ['TypeError: no lines']);
});

test.each([
  ['#0123456789ab', 'key that this link names is not in this report'],
  [`#${OLDER.id}/%E0`, 'incident that this link names is not in this report'],
  [`#${keyOf('Audit', 'save', 'Error').id}`, 'no incident of it'],
])('the link %s says why it leads to no incident', async (hash, words) => {
  await (await open(await shop(), { hash })).shows('.notice', [expect.stringContaining(words)]);
});

test('the keyboard searches, reads the chart, opens a key, unfolds a value and comes back to its row', async () => {
  const { page, shows } = await open(await shop());
  const { keyboard } = page;
  const tabTo = async (selector) => {
    for (let presses = 0; presses < 20 && (await page.locator(`${selector}:focus`).count()) === 0; presses++)
      await keyboard.press('Tab');
    expect(await page.locator(`${selector}:focus-visible`).count()).toBe(1);
  };
  await tabTo('.bars');
  await keyboard.press('ArrowRight');
  await shows('.chart h2 span', ['230 from 2026-03-05 10:00 UTC']);
  await keyboard.type('/typeerror');
  await tabTo('.row');
  await keyboard.press('Enter');
  await shows(':focus', ['TypeError: no lines']);
  await tabTo('.locals summary');
  await keyboard.press('Enter');
  await shows('.locals', [expect.stringContaining('sku-19')]);
  await keyboard.press('Escape');
  await shows('.row:focus .count', ['52']);
  await shows('.count', ['52']);
});

test('a long list is shown a part at a time, and the search reaches all of it', async () => {
  const rows = Array.from({ length: 250 }, (_, index) => row({ probe: `p${index}x`, count: 1000 - index }));
  const { page, shows, texts } = await open(folder({ ffdc: lines(countsOf(rows)) }));
  await page.getByRole('button', { name: 'Show 100 more of 150' }).click();
  await shows('.row:focus .count', ['900']);
  expect(await texts('.count')).toHaveLength(200);
  await page.getByLabel('Search').fill('p249x');
  await shows('.count', ['751']);
});

test('stored text stays text, and the policy lets nothing else run or load', async () => {
  const text = '</script></title></noscript><!--<script><img src=x onerror=alert(1)>&amp;\u0001red\u0002\u202e';
  const frames = [
    {
      function: text,
      file: text,
      app: true,
      source: { line: 1, firstLine: 1, lines: [text] },
      locals: { [text]: text },
    },
  ];
  const process = { host: text, app: { name: text, version: text } };
  const stored = incident({ source: text, exception: text, message: text, frames, process, notes: [text] });
  const problem = { id: stored.id, key: stored.key, note: text, url: 'javascript:alert(1)', added: at('08') };
  const fingerprint = { exception: text, message: text, frames: [{ function: text, file: text, app: true }] };
  const cwd = folder({
    ffdc: lines(stored),
    'ffdc-known.json': { ffdc: 1, kind: 'known-problems', problems: [{ ...problem, fingerprint }] },
  });
  const { page, shows, trouble } = await open(cwd, { hash: `#${stored.id}` });
  const spelled = text.replace('\u0001red\u0002\u202e', '\\u0001red\\u0002\\u202e');
  await shows('h1', [`${spelled}: ${spelled}`]);
  await shows('.known-note', [`known\n${spelled}`]);
  expect(await page.title()).toContain(spelled);
  expect(await page.locator('img, a:not([href^="#"])').count()).toBe(0);
  expect(trouble).toEqual([]);

  const refused = await page.evaluate(() => {
    const violated = new Promise((resolve) => addEventListener('securitypolicyviolation', resolve));
    new Image().src = 'data:image/gif;base64,R0lGODlhAQABAAAAACw=';
    return violated.then(({ effectiveDirective }) => effectiveDirective);
  });
  expect(refused).toBe('img-src');
  await expect(page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b>'))).rejects.toThrow(
    'TrustedHTML',
  );
  page.removeAllListeners('console').removeAllListeners('request');
  trouble.length = 0;

  const plain = await open(cwd, { javaScriptEnabled: false });
  await plain.shows('pre', [expect.stringContaining(spelled)]);
});

test.each(['light', 'dark'])(
  'on a phone in %s, no page is wider than the screen and all text stands out',
  async (colorScheme) => {
    const { page, shows } = await open(await shop(), { colorScheme, viewport: { width: 320, height: 640 } });
    expect(await page.evaluate(looks)).toEqual({ width: 320, faint: [], isDark: colorScheme === 'dark' });
    await page.getByRole('link', { name: 'no lines' }).click();
    await shows('h1', ['TypeError: no lines']);
    expect(await page.evaluate(looks)).toMatchObject({ width: 320, faint: [] });
  },
);

test.each(['fixtures/ibm', 'fixtures/stores/v1'])('every key of %s opens', async (path) => {
  const store = join(ROOT, path);
  const { page, shows } = await open(folder(), { args: [store] });
  const keys = JSON.parse((await cli(['--json', '-s', store])).out).entries;
  expect(keys.length).toBeGreaterThan(1);
  for (const { id } of keys) {
    await page.evaluate((hash) => location.assign(hash), `#${id}`);
    await shows('aside .facts', [expect.stringContaining(id)]);
  }
});

test('a report with nothing in it says why', async () => {
  const { shows } = await open(await shop(), { args: ['--source', 'nothing'] });
  await shows('h1', ['No failures match the filters']);
  await shows('main code', ['--source nothing']);
});
