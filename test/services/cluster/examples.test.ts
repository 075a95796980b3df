import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, it } from 'vitest';
import { parse } from 'yaml';
import { createSimulation } from '../../../index.js';
import { commandPath, packagePath } from '../../../shared/package.js';
import { simulateInMemory } from '../../support/nats-memory.js';
import { expectSameOutcome, outcomeOf, startNats } from '../../support/nats.js';
import { example } from '../../support/simulation.js';

/** A cut island is slow on a real server, so it gets the start of each example, and the bus in memory gets more. */
const MESSAGES = { nats: 250, memory: 1500 };
/** Workers that stay for the whole file. An example with more actors has them dealt to these. */
const WORKERS = 6;

const examples = readdirSync(packagePath('examples'))
  .filter((name) => name.endsWith('.yaml'))
  .map((name) => [name, parse(readFileSync(packagePath('examples', name), 'utf8'))])
  .filter(([, { workloads }]) => workloads);

const endings = [];
let url;

beforeAll(async () => {
  ({ url } = await startNats('', { onFinished: (stop) => endings.push(stop) }));
  const workers = Array.from({ length: WORKERS }, () =>
    spawn(process.execPath, [commandPath(), 'worker', '--nats', url, '--allow-programs'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    }),
  );
  for (const worker of workers) endings.unshift(() => Promise.all([once(worker, 'exit'), worker.kill()]));
  await Promise.all(workers.map(({ stdout }) => once(stdout, 'data')));
});

afterAll(async () => {
  for (const end of endings) await end();
});

/** The times of a scenario's first messages. */
function timesOf(scenario) {
  const simulation = createSimulation(scenario);
  const times = [];
  simulation.messages$.subscribe(({ t }) => times.push(t));
  const endNs = scenario.durationNs ?? 3600e9;
  while (times.length < MESSAGES.memory && simulation.now < endNs)
    simulation.step(1000 + Math.floor(simulation.now / 8));
  simulation.close();
  return times;
}

it.each(examples)(
  '%s is the same embedded, spread, and with a process for each actor',
  async (name, { drives = {} }) => {
    const times = timesOf(example(name));
    const unsaved = Object.keys(drives).map((drive) => `drives.${drive}.saveImage=null`);
    const cutAfter = (messages) => {
      const durationNs = times[Math.min(messages, times.length) - 1] + 1;
      return example(name, { set: [`duration=${durationNs}ns`, 'warmup=0s', ...unsaved] });
    };

    const brief = cutAfter(MESSAGES.nats);
    const reference = await outcomeOf(brief);
    const actors = brief.hosts.length + brief.controllers.length + brief.drives.length;
    const finest = {
      placement: actors <= WORKERS ? 'actor' : 'spread',
      remote: WORKERS,
      engine: actors < 100 ? 'xstate' : 'compiled',
    };
    for (const options of [{ placement: 'spread', remote: 2 }, ...(actors < 1000 ? [finest] : [])])
      expectSameOutcome(await outcomeOf(brief, { nats: url, ...options }), reference, JSON.stringify(options));
    if (actors >= 1000) return;

    const longer = cutAfter(MESSAGES.memory);
    const inMemory = await outcomeOf(longer, { placement: 'spread', workers: 3 }, simulateInMemory);
    expectSameOutcome(inMemory, await outcomeOf(longer), 'in memory');
  },
);
