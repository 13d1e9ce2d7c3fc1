import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const { FFDC_BROWSER, PATH = '' } = process.env;

/** The path of FFDC_BROWSER, or else of a Chromium on the PATH. Undefined if there is none. */
export const BROWSER = (FFDC_BROWSER ? [FFDC_BROWSER] : NAMES)
  .flatMap((name) => (/[/\\]/.test(name) ? resolve(name) : PATH.split(delimiter).map((at) => resolve(at, name))))
  .find((path) => existsSync(path));

export const NO_BROWSER = `${FFDC_BROWSER ? `FFDC_BROWSER is "${FFDC_BROWSER}", which was not found` : 'No Chromium is on the PATH'}. Install Chromium, or name it in FFDC_BROWSER.`;

/** A browser that makes no requests of its own, and can look up no host. */
export async function launchBrowser() {
  if (!BROWSER) throw new Error(NO_BROWSER);
  const { chromium } = await import('playwright-core');
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--no-proxy-server',
    '--host-resolver-rules=MAP * ~NOTFOUND',
  ];
  return chromium.launch({ executablePath: BROWSER, args, timeout: 80_000 });
}
