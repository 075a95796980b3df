import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { parseScenario, simulate } from '../../index.js';
import { ServerProcess } from '../../services/cluster/coordinator/private-server.js';
import { scratch, start } from './cli.js';
import { natsServerProgram } from './nats-program.js';
import { deterministic, ENGINES } from './simulation.js';

export { natsServerProgram };

/** A real server, with JetStream, for the length of one test. `settings` are more lines for its configuration. */
export async function startNats(settings = '', { jetStream = true, onFinished = onTestFinished } = {}) {
  const server = new ServerProcess(
    await natsServerProgram(),
    (folder) => `${jetStream ? `jetstream { store_dir: ${JSON.stringify(folder)} }` : ''}\n${settings}\n`,
  );
  onFinished(() => server.stop());
  const port = await server.port();
  return { url: `nats://127.0.0.1:${port}`, port, access: { host: '127.0.0.1', port }, child: server.process.child };
}

/** Waits until `look` gives something, and returns that. */
export function eventually(look, timeout = 60_000) {
  return vi.waitUntil(look, { timeout, interval: 20 });
}

/** Starts `spindle worker`, and waits until it is ready. */
export async function startWorker(url, { args = [], ...options } = {}) {
  const worker = start(['worker', '--nats', url, ...args], options);
  await eventually(() => worker.output.stdout.includes('ready') || worker.child.exitCode !== null);
  expect(worker.output).toMatchObject({ stdout: expect.stringContaining('ready') });
  return worker;
}

/** Runs a scenario, and gives all that may not depend on engine or placement, and the placement. */
export async function outcomeOf(scenario, options = {}, runner = simulate) {
  const folder = scratch();
  const [trace, requests] = [join(folder, 'trace.jsonl'), join(folder, 'requests.csv')];
  const result = await runner(scenario, { ...options, trace, requests });
  const images = scenario.drives.filter(({ saveImage }) => saveImage).map(({ saveImage }) => readFileSync(saveImage));
  const [traceText, requestsText] = [trace, requests].map((path) => readFileSync(path, 'utf8'));
  // As text, so that the order of keys counts too.
  const json = JSON.stringify(deterministic(result), null, 1);
  return { result, json, trace: traceText, requests: requestsText, images };
}

export function expectSameOutcome(outcome, reference, where) {
  for (const part of ['trace', 'requests', 'json']) {
    if (outcome[part] === reference[part]) continue;
    // A diff of the whole would take minutes to print.
    const [lines, wanted] = [outcome[part].split('\n'), reference[part].split('\n')];
    const at = lines.findIndex((line, index) => line !== wanted[index]);
    expect.fail(`${where}: the ${part} differs at line ${at + 1}:\n  ${lines[at]}\ninstead of\n  ${wanted[at]}`);
  }
  const imagesAgree = outcome.images.map((image, index) => image.equals(reference.images[index]));
  expect(imagesAgree, `${where}: saved images`).not.toContain(false);
}

export const SPREAD = { workers: 2, placement: 'spread' };
export const ACTOR = { placement: 'actor' };

/**
 * Checks that a scenario gives the same result, trace, requests and images embedded, spread over two workers, and with
 * a process for each actor, on both engines. A cut island is slow: keep it to a few thousand messages. Gives the result.
 */
export async function expectSameInEveryPlacement(
  scenario,
  { engines = ENGINES, placements = [SPREAD, ACTOR], ...options } = {},
) {
  const checked = scenario.source ? scenario : parseScenario(scenario);
  const reference = await outcomeOf(checked, options);
  expect(reference.result.messages).toBeGreaterThan(0);
  for (const engine of engines) {
    for (const placement of [{}, ...placements]) {
      const outcome = await outcomeOf(checked, { ...options, ...placement, engine });
      expectSameOutcome(outcome, reference, JSON.stringify({ engine, ...placement }));
      expect(outcome.result.placement.transport).toBe(Object.keys(placement).length > 0 ? 'nats' : 'embedded');
    }
  }
  return reference.result;
}
