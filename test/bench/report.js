import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BROWSER, launchBrowser, NO_BROWSER } from '../support/browser.js';
import { bestOf, CLI, digits, row, temp, time, wallTime } from './measure.js';
import { directoryOf } from './stores.js';

export const REPORT_GROUPS = {
  async report() {
    const [store, file] = [directoryOf(join(temp, 'reported'), 10_000), join(temp, 'report.html')];
    const written = wallTime(process.execPath, CLI, 'report', store, '--output', file)();
    row(
      '`ffdc report` of 10,000 keys, each with an incident',
      `${time(written)}, ${digits(statSync(file).size / 1e6)} MB`,
    );
    if (!BROWSER) return row('Opening it', NO_BROWSER);

    const browser = await launchBrowser();
    const inNewPage = (prepare, act) => async () => {
      const page = await browser.newPage();
      await prepare(page);
      const start = performance.now();
      await act(page);
      await page.evaluate(() => new Promise((painted) => requestAnimationFrame(() => setTimeout(painted))));
      const elapsed = (performance.now() - start) * 1e6;
      await page.close();
      return elapsed;
    };
    const open = async (page) => {
      await page.goto(pathToFileURL(file).href);
      await page.waitForSelector('.row');
    };
    const search = async (page) => {
      await page.fill('[type=search]', 'probe9999:');
      await page.waitForSelector('.status:not(:empty)');
    };
    const m = await bestOf(3, { open: inNewPage(() => {}, open), search: inNewPage(open, search) });
    await browser.close();
    row('Opening it in Chromium, until the list is painted', time(m.open), '≤ 2 s', m.open <= 2e9);
    row('The first search in it', time(m.search));
  },
};
