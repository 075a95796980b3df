import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { parseScenario } from '../../../index.js';
import { outlineOf } from '../../../services/page/outline.js';
import { packagePath } from '../../../shared/package.js';
import { useBrowser } from '../../support/browser.js';
import { scratch } from '../../support/cli.js';
import { example } from '../../support/simulation.js';

const open = useBrowser();

async function draw(outline) {
  const contents = `
    import './theme.js';
    import { TopologyDrawing } from './topology.js';
    document.body.append(new TopologyDrawing(${JSON.stringify(outline)}).element);`;
  const stdin = { contents, resolveDir: packagePath('services/page/browser') };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, outfile: 'page.js' });
  const [script, style] = outputFiles.map(({ text }) => text);
  const html = `<!doctype html><meta charset="utf-8"><style>${style}</style><body><script>${script}</script>`;
  return open(join(scratch({ 'page.html': html }), 'page.html'));
}

const crossCabled = parseScenario({
  hosts: { left: { type: 'cray-iop', count: 3 }, right: { type: 'cray-iop', count: 3 } },
  controllers: { near: { type: 'dcu-5', count: 12, host: 'left' }, far: { type: 'dcu-5', count: 12, host: 'right' } },
  drives: { disk: { type: 'dd-49', count: 48, a: 'near', b: 'far' } },
});

test.each([
  ['one drive', example('dual-port.yaml'), 5, 4],
  ['48 drives', example('subsystem.yaml'), 63, 60],
  ['48 dual-ported drives', crossCabled, 78, 120],
])('%s: every actor and cable is drawn, and no two actors overlap', async (_, scenario, actors, wires) => {
  const page = await draw(outlineOf(scenario));
  expect(await page.locator('.wire').count()).toBe(wires);
  const boxes = await page.$$eval('.case', (all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  expect(boxes).toHaveLength(actors);
  const overlaps = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes.filter((a) => boxes.some((b) => overlaps(a, b)))).toEqual([]);
});

test('a name stays text, and a drawing that leaves actors out says so', async () => {
  const hosts = Array.from({ length: 1000 }, (_, i) => ({ name: `<img src=x>${i}`, type: '__proto__' }));
  const page = await draw({ hosts, controllers: [], drives: [] });
  expect(await page.locator('.actor title').first().textContent()).toBe('<img src=x>0: __proto__');
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator('.note').textContent()).toBe('The first 400 of 1000 actors are drawn.');
});
