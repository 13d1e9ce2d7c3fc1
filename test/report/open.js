import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeEach, expect, onTestFinished } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { cli, until } from '../support/processes.js';

// A test file that imports this one gets a browser, or fails. `npm run test:browser` runs those files.
let browser;
beforeEach(async () => {
  browser ??= await launchBrowser();
});
afterAll(() => browser?.close());

/** Opens the report of a folder's store from disk. The test fails if the page logs or requests anything. */
export async function open(cwd, { args = [], hash = '', ...options } = {}) {
  expect((await cli(['report', '-o', 'report.html', ...args], { cwd })).status).toBe(0);
  const page = await browser.newPage({ offline: true, ...options });
  const url = pathToFileURL(join(cwd, 'report.html')).href;
  const trouble = [];
  page.on('console', (message) => trouble.push(message.text()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('request', (request) => request.url().startsWith(url) || trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url + hash);
  const texts = (selector) => page.locator(selector).filter({ visible: true }).allInnerTexts();
  const shows = (selector, expected) => until(async () => expect(await texts(selector)).toEqual(expected));
  return { page, texts, shows, trouble };
}
