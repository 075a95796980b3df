import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScenario, simulate } from '../../../index.js';
import { packagePath } from '../../../shared/package.js';
import { scratch } from '../../support/cli.js';

export function example(name, ...set) {
  return loadScenario(packagePath('examples', `${name}.yaml`), { set });
}

export function dataIn(html) {
  return JSON.parse(/id="data">(.*?)<\/script>/s.exec(html)![1]);
}

export async function reportOf(scenario, options = {}) {
  const path = join(scratch(), 'report.html');
  const result = await simulate(scenario, { ...options, report: path });
  const html = readFileSync(path, 'utf8');
  return { path, html, data: dataIn(html), result };
}

/** Cray I/O Subsystems of 16 DD-49s each, with a workload of single sectors. */
export function subsystems(hosts, top, load) {
  return {
    ...top,
    hosts: { iop: { type: 'cray-iop', count: hosts } },
    controllers: { dcu: { type: 'dcu-5', count: 4 * hosts, host: 'iop' } },
    drives: { disk: { type: 'dd-49', count: 16 * hosts, a: 'dcu' } },
    workloads: { load: { host: 'iop', pattern: 'random', ...load } },
  };
}

/** The titles of the axes of each chart in a page. */
export function axisTitles(page) {
  return page
    .locator('svg.plot')
    .evaluateAll((plots) =>
      plots.map((plot) => [...plot.querySelectorAll('[aria-label$="-axis label"]')].map((title) => title.textContent)),
    );
}

/** Presses a button that saves a file, and gives the file's name and bytes. */
export async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
  // Chromium drops downloads that follow one another too closely.
  await page.waitForTimeout(110);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}
