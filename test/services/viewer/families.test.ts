import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { machines } from '../../../index.js';
import { REGISTER_TABLES } from '../../../machines/catalogue.js';
import { shapeOf } from '../../../services/charts/read.js';
import { registersOf } from '../../../services/viewer/registers.js';
import { OutlineFinder } from '../../../services/viewer/sources/outline-finder.js';
import { SimulationSource } from '../../../services/viewer/sources/simulation.js';
import { packagePath } from '../../../shared/package.js';
import { example } from '../../support/simulation.js';

const EVENTS = 3000;
const examples = readdirSync(packagePath('examples'))
  .filter((name) => name.endsWith('.yaml'))
  .map((name) => [name, example(name)])
  .filter(([, { workloads }]) => workloads.length > 0);

function wiresOf({ uplinks, controllers, drives }) {
  return [
    ...uplinks.flatMap(({ name, hosts }) => hosts.map((host) => `uplink ${name} ${host}`)),
    ...controllers.flatMap(({ name, hosts }) => hosts.map((host) => `${host} ${name}`)),
    ...drives.flatMap(({ name, cables }) => cables.map(({ controller, port }) => `${controller} ${name} ${port}`)),
  ];
}

test.each(examples)('%s: its messages alone give its wiring, and its charts and faults can be shown', (_, scenario) => {
  const source = new SimulationSource(scenario, {});
  onTestFinished(() => source.close());
  const finder = new OutlineFinder();
  source.messages$.subscribe((line) => finder.add(line()));
  for (let events = 0; events < EVENTS && source.advance(Infinity); events++);

  const found = wiresOf(finder.outline());
  expect(found.length).toBeGreaterThan(1);
  expect(wiresOf(scenario)).toEqual(expect.arrayContaining(found));

  for (const [{ name }] of [scenario.hosts, scenario.controllers, scenario.drives]) {
    for (const { machineId, state, context } of source.charts(name)) {
      expect(shapeOf(machines[machineId]).states).toContainEqual(
        expect.objectContaining({ path: state, isLeaf: true }),
      );
      const named = REGISTER_TABLES.get(machineId)?.read(context);
      expect(JSON.stringify([named, registersOf(context, source.radixOf(name))])).not.toMatch(/undefined|\[object|NaN/);
    }
  }
  for (const { type, fields } of source.setup.faults) for (const { hint } of fields) expect(hint, type).not.toBe('');
});
