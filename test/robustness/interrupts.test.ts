import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadScenario, parseScenario, simulate } from '../../index.js';
import { scratch } from '../support/cli.js';
import { oneDrive } from '../support/simulation.js';

it('a run that is called off while its image is being saved leaves the old file', async () => {
  const writes = { pattern: 'sequential', writes: 1, sectors: 336, requests: 100 };
  const cwd = scratch({ 's.json': oneDrive(writes, { drive: { saveImage: 'old.img' } }), 'old.img': 'old' });
  const controller = new AbortController();
  const isSaving = () => readdirSync(cwd).length > 2;
  const watch = setInterval(() => isSaving() && controller.abort(new Error('called off')), 1);
  const running = simulate(loadScenario(join(cwd, 's.json')), { signal: controller.signal });
  await expect(running.finally(() => clearInterval(watch))).rejects.toThrow('called off');
  expect(readdirSync(cwd)).toEqual(['old.img', 's.json']);
  expect(readFileSync(join(cwd, 'old.img'), 'utf8')).toBe('old');
});

it('a run that is called off while its actors are being built builds no more', async () => {
  const scenario = parseScenario({
    duration: '1s',
    hosts: { iop: { type: 'cray-iop', count: 100 } },
    controllers: { dcu: { type: 'dcu-5', host: 'iop', count: 400 } },
    drives: { disk: { type: 'dd-49', a: 'dcu', count: 1600 } },
  });
  const controller = new AbortController();
  const charts = new Set();
  const inspect = ({ actorRef }) => charts.add(actorRef);
  setImmediate(() => controller.abort(new Error('called off')));
  // An output in one order of time has all the islands built as one.
  const options = { engine: 'xstate', inspect, requests: join(scratch(), 'r.csv'), signal: controller.signal };
  await expect(simulate(scenario, options)).rejects.toThrow('called off');
  // Each drive has an arm, a port and its logic, at the least.
  expect(charts.size).toBeLessThan(3 * 1600);
});
