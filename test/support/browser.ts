import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { chromiumPath } from './chromium.js';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // No name resolves, so neither a page nor the browser itself can reach another machine.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];
const INSTALL_TIMEOUT_MS = 600_000;

export function launchBrowser() {
  return chromium.launch({ executablePath: chromiumPath(), args: FLAGS });
}

/**
 * Call it once, at the top of a test file. It gives `open(urlOrPath, options)`, which gives a Playwright page that lasts
 * as long as the test. The test fails if the page logs an error, throws, opens a dialog, or asks for anything but its
 * own file or origin. `options.stubs` answers given outside URLs with HTML in place of their servers; `options.expected`
 * matches errors that the test provokes. The rest, such as `colorScheme` and `viewport`, are Playwright's.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()), INSTALL_TIMEOUT_MS);
  afterAll(() => browser?.close());

  return async function open(target, { stubs = {}, expected = undefined, ...options } = {}) {
    const url = /^(https?|file):/.test(target) ? new URL(target) : pathToFileURL(target);
    const isOwn = (asked) =>
      url.protocol === 'file:'
        ? asked.pathname === url.pathname
        : asked.protocol !== 'file:' && asked.host === url.host;
    const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
    const problems = [];
    const complain = (problem) => void (expected?.test(problem) || problems.push(problem));
    onTestFinished(async () => {
      const seen = [...problems];
      await context.close();
      expect(seen, 'what went wrong in the page').toEqual([]);
    });

    await context.route(
      (asked) => !isOwn(asked),
      (route) => {
        const asked = route.request().url();
        if (asked in stubs) return route.fulfill({ contentType: 'text/html', body: stubs[asked] });
        complain(`outside request: ${asked}`);
        return route.abort();
      },
    );
    context.on('console', (message) => message.type() === 'error' && complain(`console: ${message.text()}`));
    context.on('weberror', (error) => complain(`uncaught: ${error.error().stack}`));
    context.on('dialog', (dialog) => {
      complain(`dialog: ${dialog.message()}`);
      return dialog.dismiss();
    });
    const page = await context.newPage();
    page.on('websocket', (socket) => isOwn(new URL(socket.url())) || complain(`outside socket: ${socket.url()}`));
    await page.goto(url.href);
    return page;
  };
}
